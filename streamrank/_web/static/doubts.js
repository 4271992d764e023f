// The questions that are asked before a doubtful result is saved.

import { ask, paragraph } from "./dialog.js";
import { day, isoDay, teamName, today } from "./format.js";
import { membersOf } from "./pickers.js";
import { IMPATIENT, post } from "./server.js";

const ONE_EVENING = 6 * 3_600_000; // milliseconds
const KEEP = "keep";
const BACK_OUT = "Go back";

function withNames(match, name, names) {
  const swapped = (side) => {
    const members = membersOf(side);
    return members.includes(name) ? members.flatMap((member) => (member === name ? names : member)) : side;
  };
  if (match.terms) {
    const terms = match.terms.flatMap(([who, ...rest]) => swapped([who]).map((each) => [each, ...rest]));
    return { ...match, terms };
  }
  if (match.sides) return { ...match, sides: match.sides.map(swapped) };
  return { ...match, a: swapped(match.a), b: swapped(match.b) };
}

// Each question resolves to a corrected match, to KEEP, or to null if the reader backs out.
const QUESTIONS = {
  team: (match, { name, team }) =>
    ask(
      "A team, or one name?",
      paragraph(`Nobody is called “${name}” yet.`),
      [
        [`A team of ${team.join(" and ")}`, withNames(match, name, team)],
        ["One new competitor", KEEP],
      ],
      BACK_OUT,
    ),
  spelling: (match, { name, near }) =>
    ask(
      "Somebody new?",
      paragraph(`Nobody is called “${name}” yet.`),
      [
        ...near.map((other) => [`I meant ${other}`, withNames(match, name, [other])]),
        ["It is somebody new", KEEP],
      ],
      BACK_OUT,
    ),
  winner(match, { by_score: byScore }) {
    const words = (winner) =>
      winner === "draw" ? "it was a draw" : `${teamName(membersOf(match[winner]))} won`;
    return ask(
      "Who won?",
      paragraph(`You chose that ${words(match.winner)}, but ${match.score} says that ${words(byScore)}.`),
      [
        [`The score is right: ${words(byScore)}`, { ...match, winner: null }],
        [`Even so, ${words(match.winner)}`, KEEP],
      ],
      BACK_OUT,
    );
  },
  future: (match) =>
    ask(
      "A date in the future?",
      paragraph(`This result is dated ${day(match.time)}, which has not come yet.`),
      [
        ["It was played today", { ...match, time: today() }],
        ["Keep that date", KEEP],
      ],
      BACK_OUT,
    ),
  twin: (_, { twin }) =>
    ask(
      "Entered already?",
      paragraph(`${twin.text} is saved already, on ${day(twin.time)}.`),
      [
        ["It is the same match", null],
        ["They played again: save it", KEEP],
      ],
      BACK_OUT,
    ),
};

function isSameDay(match, { time }) {
  const date = match.time ?? today();
  return (
    time &&
    (isoDay(time) === date || (date === today() && Math.abs(Date.now() - Date.parse(time)) < ONE_EVENING))
  );
}

/**
 * Resolves to { match, row } once no doubt is left, or to null if the reader backs out.
 * A match that is being amended is not its own twin: give its `id`.
 */
export async function settleDoubts(typed, id) {
  const kept = new Set();
  for (let match = typed; match;) {
    const { row, doubts, twins } = await post("page/review", match, IMPATIENT);
    const twin = twins.find((other) => other.id !== id && isSameDay(match, other));
    if (match.time > today()) doubts.push({ about: "future" });
    if (twin) doubts.push({ about: "twin", twin });
    let answer = KEEP;
    for (const doubt of doubts) {
      const key = `${doubt.about} ${doubt.name}`;
      if (!kept.has(key)) answer = await QUESTIONS[doubt.about](match, doubt);
      if (answer !== KEEP) break;
      kept.add(key);
    }
    if (answer === KEEP) return { match, row };
    match = answer;
  }
  return null;
}
