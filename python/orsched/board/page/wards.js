// @ts-check
// The beds of each ward by night, under the days of the grid.

/**
 * @typedef {object} WardNight
 * @property {string} name The day that the night follows, like "Mon 4 Jan".
 * @property {string} label What tells it from the other nights of its cell, like "Mon".
 * @property {number} patients
 * @property {number} beds
 * @property {number} alreadyIn Those of the patients who were in before the plan.
 * @property {string[]} cases The others.
 * @property {string} mark Like "Full" or "2 over", or empty.
 * @property {boolean} isThisWeek False for a full night of a later week.
 * @property {BayNight[]} bays Empty on a ward without any.
 * @typedef {{name: string, nights: Record<number, WardNight[]>}} WardRow
 */

const MOST_WARDS_IN_SIGHT = 3;

/**
 * @param {string} ward
 * @param {WardNight} night
 */
function showNight(ward, night) {
  /** @param {string} id */
  const caseLine = (id) => {
    const show = () => {
      /** @type {HTMLDialogElement} */ (byId("dialog")).close();
      select({ id });
    };
    const bay = night.bays.find(({ cases }) => cases.includes(id));
    const about = joined([state.cases.get(id).procedure, bay?.name]);
    return element("li", {}, button(id, show), " ", about);
  };
  const use = `${counted(night.patients, "patient")} for ${counted(night.beds, "bed")}`;
  const before = night.alreadyIn > 0 && `, with ${night.alreadyIn} in from before this plan`;
  openDialog(
    `${ward}, the night of ${night.name}`,
    element("p", {}, use, before, "."),
    element("ul", { class: "on-ward" }, night.cases.map(caseLine)),
  );
}

/**
 * @param {string} ward
 * @param {WardNight} night
 * @param {boolean} isAlone Whether it has its cell to itself, and so room for more words.
 */
function nightButton(ward, night, isAlone) {
  const { name, label, patients, beds, mark } = night;
  const use = isAlone ? `${patients} of ${beds} beds` : `${patients}/${beds}`;
  const bar = element("span", { class: "fill" });
  bar.style.setProperty("--fill", percent(Math.min(patients / Math.max(beds, 1), 1)));
  const kind = patients > beds ? "alarm" : beds > 0 ? "pin" : "";
  const made = button("", () => showNight(ward, night), {
    class: "night stop",
    tabindex: -1,
    title: `${ward}, the night of ${name}`,
  });
  const flag = mark && element("span", { class: `mark ${kind}` }, mark);
  made.classList.toggle("over", patients > beds);
  const when = element("small", {}, isAlone ? `${label} night` : label);
  return fill(made, when, " ", flag, " ", element("b", {}, use), bar);
}

/**
 * Adds a row for each ward to the foot of a table that has a column for each of `days`.
 * @param {HTMLTableElement} grid
 * @param {WardRow[]} wards
 * @param {{day: number}[]} days
 */
// biome-ignore lint/correctness/noUnusedVariables: grid.js calls it.
function withWards(grid, wards, days) {
  const columns = grid.rows[0].cells.length - 1;
  for (const ward of wards) {
    const cells = days.map(({ day }) => {
      const nights = ward.nights[day];
      const buttons = nights.map((night) => nightButton(ward.name, night, nights.length === 1));
      return element("div", { class: "nights" }, buttons);
    });
    const made = row(ward.name, cells);
    // The view of one day has a column for each theatre.
    made.lastElementChild.colSpan = columns - days.length + 1;
    grid.createTFoot().append(made);
  }
  grid.tFoot?.classList.toggle("few", wards.length <= MOST_WARDS_IN_SIGHT);
  return grid;
}
