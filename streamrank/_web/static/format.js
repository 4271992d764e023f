// Numbers, dates and addresses as people read them.

const DAY = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });
const LOCAL_DAY = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium" });

export const points = (rating) => String(Math.round(rating)).replace("-", "−");

export const number = (value) => value.toLocaleString("en", { maximumFractionDigits: 1 });

export const counted = (count, one, many = `${one}s`) => `${number(count)} ${count === 1 ? one : many}`;

export const played = (count) => counted(count, "match", "matches");

export function percent(chance) {
  if (chance > 0.995) return ">99%";
  return chance < 0.005 ? "<1%" : `${Math.round(100 * chance)}%`;
}

/** A date alone is the same day everywhere; a time of day falls on the reader's own day. */
export const day = (time) => (time ? (time.length > 10 ? LOCAL_DAY : DAY).format(new Date(time)) : "");

export const rankRange = (row) =>
  row.rank_low === row.rank_high ? number(row.rank_low) : `${number(row.rank_low)}–${number(row.rank_high)}`;

export function address(view, parameters = {}) {
  const query = String(new URLSearchParams(Object.entries(parameters).filter(([, value]) => value)));
  return `#/${view}${query && "?"}${query}`;
}

/** Up to about `count` round values from `low` to `high`. */
export function ticks(low, high, count) {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(1, [1, 2, 5, 10].find((factor) => factor * power >= rough) * power);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}
