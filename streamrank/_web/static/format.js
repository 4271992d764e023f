// Numbers, dates and addresses as people read them.

const DAY = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });

export const rounded = (value) => Math.sign(value) * Math.round(Math.abs(value));

export const points = (rating) => String(rounded(rating)).replace("-", "−");

export const number = (value) => value.toLocaleString("en", { maximumFractionDigits: 1 });

export const counted = (count, one, many = `${one}s`) => `${number(count)} ${count === 1 ? one : many}`;

export const played = (count) => counted(count, "match", "matches");

export function percent(chance) {
  if (chance > 0.995) return ">99%";
  return chance < 0.005 ? "<1%" : `${Math.round(100 * chance)}%`;
}

const localDay = (date) => new Date(date - 60_000 * date.getTimezoneOffset()).toISOString().slice(0, 10);

export const today = () => localDay(new Date());

/**
 * The day of a stored time, as 2025-03-25. A time that somebody typed is stored as if it were UTC, and keeps
 * its day everywhere. One from a clock, which its fraction of a second gives away, is on the reader's day.
 */
export const isoDay = (time) => (time.includes(".") ? localDay(new Date(time)) : time.slice(0, 10));

export const day = (time) => (time ? DAY.format(new Date(isoDay(time))) : "");

/** The library's words for a row of a sheet, with its dates as people read them. */
export const withDays = (text) =>
  text.replace(/(?<=^| is now )\d{4}-\d\d-\d\d(?= )/g, (date) => `${day(date)}:`);

/** A time from the server's clock, on the reader's. */
export const moment = (time) =>
  new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });

export const teamName = (names) => names.join(" + ");

export const rankRange = (row) =>
  row.rank_low === row.rank_high ? number(row.rank_low) : `${number(row.rank_low)}–${number(row.rank_high)}`;

/** Empty values are left out, and a list repeats its name. */
export function queryText(parameters) {
  const pairs = Object.entries(parameters).flatMap(([name, value]) =>
    [value].flat().map((one) => [name, one]),
  );
  const text = String(new URLSearchParams(pairs.filter(([, value]) => value)));
  return text && `?${text}`;
}

export const address = (view, parameters = {}) => `#/${view}${queryText(parameters)}`;

/** Up to about `count` round values from `low` to `high`. */
export function ticks(low, high, count) {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(1, [1, 2, 5, 10].find((factor) => factor * power >= rough) * power);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}
