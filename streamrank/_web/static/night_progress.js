// How far a club night has got: its rounds, set against the league's results.

import { filledIn, isSame } from "./dom.js";

/** Each fixture's stored result: by its id, or else one between its sides that came in some other way. */
function resultsOf(rounds, rows) {
  const fixtures = rounds.flatMap((round) => round.fixtures);
  const found = new Map(fixtures.map((fixture) => [fixture, rows.find((row) => row.id === fixture.id)]));
  const spare = new Set(rows.filter((row) => row.duel && ![...found.values()].includes(row)).reverse());
  const key = (sides) => sides.map((side) => JSON.stringify([...side].sort())).sort();
  for (const { fixtures: own, paired } of rounds) {
    for (const fixture of own.filter((each) => !found.get(each))) {
      const fits = (row) =>
        Date.parse(row.time) >= Date.parse(paired) && isSame(key(row.sides), key([fixture.a, fixture.b]));
      found.set(fixture, [...spare].find(fits));
      spare.delete(found.get(fixture));
    }
  }
  return found;
}

function knockoutProgress(rounds, results, open) {
  const decided = [...results.values()].filter((row) => row && row.winner !== null);
  const beaten = new Set(decided.flatMap((row) => row.sides[1 - row.winner]));
  const isIn = (side) => side.length > 0 && !beaten.has(side[0]);
  // The first round is in bracket order. Whoever is out leaves an empty slot, like a bye.
  const slots = rounds[0].fixtures.flatMap(({ a, b }) => [a, b]).map((side) => (isIn(side) ? side : []));
  const [first, second] = slots.filter(isIn);
  // Amending an earlier result can put a side out after its next match was drawn.
  const due = open.filter(({ a, b }) => isIn(a) && isIn(b));
  return second ? { due, rest: { knockout: slots } } : { due, champion: first };
}

/**
 * Gives `results` by fixture, the fixtures that are `due`, a knockout's `champion`, and while anything is
 * left to play, the request `toSimulate` it. `rows` are the league's results since the night began.
 */
export function progressOf({ rounds, scheme, since, context }, rows) {
  const results = resultsOf(rounds, rows);
  // A round robin has all its rounds at once. Otherwise a new round replaces what was left of the last.
  const current = scheme === "round-robin" ? rounds : rounds.slice(-1);
  const open = current
    .flatMap(({ fixtures }) => fixtures)
    .filter((each) => each.b.length && !results.get(each));
  const { due, champion, rest } =
    scheme === "knockout" && rounds.length
      ? knockoutProgress(rounds, results, open)
      : { due: open, rest: open.length > 0 && { fixtures: open.map(({ a, b }) => ({ a, b })), since } };
  return { results, due, champion, toSimulate: rest && { ...rest, ...filledIn({ context }) } };
}
