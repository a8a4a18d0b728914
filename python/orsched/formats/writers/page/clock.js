// Minutes as the hospital's clock shows them. The UTC offsets come with the plan and dates are
// read in UTC, so the browser's own time zone plays no part.

const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const DAY = 1440;
const dated = plan.origin !== null;

const offsetIndex = (minute) => Math.max(0, firstIndex(plan.offsets, ([at]) => at > minute) - 1);
const wallMinute = (minute) => (plan.origin ?? 0) + minute + plan.offsets[offsetIndex(minute)][1];
const modulo = (value, by) => ((value % by) + by) % by;
const twoDigits = (number) => String(number).padStart(2, "0");
const hoursAndMinutes = (count) => `${twoDigits(Math.floor(count / 60))}:${twoDigits(count % 60)}`;

/** The index in `plan.days` of the day on which `minute` falls. */
function dayAt(minute) {
  return clamp(firstIndex(plan.days, (start) => start > minute) - 1, 0, plan.days.length - 2);
}

function happensTwice(minute) {
  const index = offsetIndex(minute);
  return [index, index + 1].some((change) => {
    if (change < 1 || change >= plan.offsets.length) return false;
    const [at, offset] = plan.offsets[change];
    const back = plan.offsets[change - 1][1] - offset;
    return at - back <= minute && minute < at + back;
  });
}

function tickLabel(minute) {
  return dated ? hoursAndMinutes(modulo(wallMinute(minute), DAY)) : String(minute);
}

function formatTime(minute) {
  if (!happensTwice(minute)) return tickLabel(minute);
  const offset = plan.offsets[offsetIndex(minute)][1];
  return `${tickLabel(minute)} (UTC${offset < 0 ? "-" : "+"}${hoursAndMinutes(Math.abs(offset))})`;
}

/** The names of the day on which `minute` falls, from the longest to the shortest. */
function dayNames(minute) {
  if (!dated) {
    const number = Math.floor(minute / DAY) + 1;
    return [...Array(3).fill(`Day ${number}`), String(number)];
  }
  const date = new Date(wallMinute(minute) * 60000);
  const short = `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
  const usual = `${WEEKDAYS[date.getUTCDay()]} ${short}`;
  return [`${usual} ${date.getUTCFullYear()}`, usual, short, String(date.getUTCDate())];
}

function formatSpan({ start, end }) {
  if (!dated) return `minute ${start}–${end}`;
  const [from, to] = [start, end].map((minute) => dayNames(minute)[1]);
  if (from === to) return `${from} ${formatTime(start)}–${formatTime(end)}`;
  return `${from} ${formatTime(start)} – ${to} ${formatTime(end)}`;
}

function formatDuration(minutes) {
  const days = Math.floor(minutes / DAY);
  const parts = [[days, days === 1 ? "day" : "days"], [Math.floor(minutes / 60) % 24, "h"], [
    minutes % 60,
    "min",
  ]];
  return parts.filter(([count]) => count).flat().join(" ");
}
