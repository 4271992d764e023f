// Club night: the rounds, their results, tonight's table and the title odds.
//
// The rounds are kept on this device. Their results are ordinary matches, and are read from the league.

import { button } from "./controls.js";
import { ask, paragraph } from "./dialog.js";
import { fill, html, randomId, remembered } from "./dom.js";
import { tasks } from "./feedback.js";
import { askForResult, roundList } from "./fixtures.js";
import { day, played, teamName } from "./format.js";
import { loader } from "./loader.js";
import { SCHEMES, setupCard } from "./night_setup.js";
import { progressOf } from "./night_progress.js";
import { nightTables } from "./night_tables.js";
import { forget, sendResult } from "./outbox.js";
import { announceOutcome, isCounted, outcomeWords } from "./receipts.js";
import { habitsOf } from "./results.js";
import { compute, read } from "./server.js";

const FRESH = {
  entrants: [],
  scheme: "even",
  size: 1,
  context: "",
  headStarts: false,
  since: null,
  rounds: [],
};
const stored = remembered("localStorage", "night", FRESH);

export function nightView(context) {
  const { source, overview } = context;
  const { fault, guard } = tasks();
  const [board, element] = [html("div"), html("div")];
  const statuses = new Map(); // by fixture id
  let [night, rows, setup, tables] = [stored.get(), [], null, null];

  const isOpenEnded = () => ["even", "swiss"].includes(night.scheme);
  const progress = () => progressOf(night, rows);

  function change(fields) {
    night = { ...night, ...fields };
    stored.set(night);
  }

  async function pair() {
    if (night.entrants.length < 2) throw new Error("Tick at least two names.");
    const { due, results } = progress();
    const kept = night.rounds.filter(({ fixtures }) =>
      fixtures.some((each) => results.get(each) || statuses.has(each.id)),
    );
    const left = kept.includes(night.rounds.at(-1))
      ? `This round still has ${played(due.length)} without a result.`
      : "This round has no result yet, so the new one will replace it.";
    if (due.length && !(await ask("Go on?", paragraph(left), [["Pair anyway", true]]))) return;
    const { clock } = await source.overview(); // the phone's own may be minutes out
    const { entrants, scheme, size } = night;
    const since = night.since ?? clock;
    const request = { names: entrants, scheme, since, context: night.context || null, allow_new: true };
    const fixtures = await compute("api/pair", {
      ...request,
      size: scheme === "even" && size > 1 ? size : null,
    });
    if (!fixtures.length) throw new Error("Nothing is left to play.");
    const rounds = [...new Set(fixtures.map(({ round }) => round))].map((number) => ({
      number: isOpenEnded() ? kept.length + 1 : number,
      paired: clock,
      fixtures: fixtures.filter(({ round }) => round === number).map((each) => ({ ...each, id: randomId() })),
    }));
    change({ since, rounds: [...(isOpenEnded() ? kept : night.rounds), ...rounds] });
    await layOut(false);
    scrollTo(0, 0);
  }

  async function enter(fixture) {
    const match = await askForResult(fixture, { ...night, ...habitsOf(overview()) });
    if (!match) return;
    // A removed match keeps its id, so the fixture's next result needs another.
    if (fixture.isIdSpent) Object.assign(fixture, { id: randomId(), isIdSpent: false });
    const { id } = fixture;
    change({});
    statuses.set(id, { saving: true });
    drawRounds();
    const outcome = await sendResult(match, id);
    if (fixture.isIdSpent && outcome.state === "unsure") return; // the league has shown it meanwhile
    const isStored = isCounted(outcome);
    statuses.set(id, { fault: !isStored && outcomeWords(outcome) });
    if (isStored && !rows.some((row) => row.id === id)) rows = [outcome.row, ...rows];
    fixture.isIdSpent ||= isStored || outcome.state === "removed";
    change({});
    drawRounds();
    announceOutcome(outcome);
  }

  /** A result that is in the league needs no retry, even if the answer to its save was lost. */
  function noteStored() {
    for (const [fixture, row] of progress().results) {
      if (row?.id !== fixture.id || fixture.isIdSpent) continue;
      fixture.isIdSpent = true;
      statuses.delete(fixture.id);
      forget(fixture.id);
      change({});
    }
  }

  async function finish() {
    const words = paragraph("Its results stay in the league. The list of rounds is cleared.");
    if (!(await ask("Finish the night?", words, [["Finish it", true]]))) return;
    change({ since: null, rounds: [] });
    await layOut(true);
  }

  function drawRounds() {
    const { results, due, champion } = progress();
    const state = { results, statuses, headStarts: night.headStarts, onenter: enter };
    const rounds = night.rounds.map((round) => roundList(source, round, state));
    const canGoOn = isOpenEnded() || (night.scheme === "knockout" && !champion && !due.length);
    const buttons = html(
      "div",
      { class: "buttons" },
      button("Next round", guard(pair), { class: !due.length && "primary" }),
      isOpenEnded() && button("Who is here", () => layOut(true)),
    );
    const tools = canGoOn && html("div", { class: "padded tools-row" }, buttons, fault);
    const [latest, ...earlier] = night.scheme === "round-robin" ? [rounds] : rounds.reverse();
    fill(
      board,
      champion && html("p", { class: "champion" }, `${teamName(champion)} won`),
      latest,
      tools,
      earlier,
    );
  }

  /** Results come under today's names, so after a rename or a merge the fixtures must take those too. */
  async function followRenamings(results) {
    const fixtures = () => night.rounds.flatMap((round) => round.fixtures);
    const paired = new Set(fixtures().flatMap(({ a, b }) => [...a, ...b]));
    if (results.every((row) => !row.duel || row.sides.flat().every((name) => paired.has(name)))) return;
    const renamed = new Map(await read("renamed", { names: [...paired].join("\n") }).catch(() => []));
    if (!renamed.size) return;
    const today = (side) => side.map((name) => renamed.get(name) ?? name);
    for (const each of fixtures()) Object.assign(each, { a: today(each.a), b: today(each.b) });
    change({});
  }

  async function readResults(query) {
    const results = await read("night", query);
    await followRenamings(results);
    return results;
  }

  const load = loader(
    board,
    () => ({ since: night.since }),
    readResults,
    (results) => {
      if (!night.rounds.length) return;
      rows = results;
      noteStored();
      drawRounds();
      tables.refresh();
    },
  );

  const refresh = () => (setup ? setup.refresh() : load());

  function layOut(isSetup) {
    setup = isSetup ? setupCard(context, night, change, pair) : null;
    if (setup) {
      const back = night.rounds.length > 0 && button("Back to the round", () => layOut(false));
      fill(element, html("div", { class: "stack single" }, setup.element, back));
    } else {
      const title = html("h2", {}, SCHEMES[night.scheme][0], " ", html("small", {}, day(night.since)));
      const top = html("div", { class: "toolbar" }, title, button("Finish", finish));
      tables = nightTables(source, () => ({ night, hasResults: rows.length > 0, ...progress() }));
      fill(
        element,
        html(
          "div",
          { class: "columns even" },
          html("section", { class: "card" }, top, board),
          tables.element,
        ),
      );
    }
    return refresh();
  }

  return {
    title: "Club night",
    element,
    refresh: () => (element.firstChild ? refresh() : layOut(!night.since)),
  };
}
