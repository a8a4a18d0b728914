// @ts-check
// The view of bays by night with their nurses, and moving a patient to another bay.

/**
 * @typedef {object} BayNight
 * @property {string} name
 * @property {string} use Like "3 of 4".
 * @property {string} sex
 * @property {string} mark Like "Full" or "Mixed sexes", or empty.
 * @property {boolean} wrong Whether it is over-full or has two sexes.
 * @property {number} alreadyIn
 * @property {string[]} cases
 * @property {[string, string, string][]} nurses Each shift, its nurse, and what is amiss.
 * @typedef {{name: string, free: boolean, own: boolean}} BayChoice
 */

/** @param {[string, string, string]} duty */
function nurseLine([shift, nurse, mark]) {
  const flag = mark && element("span", { class: "mark late" }, mark);
  return element("li", {}, element("span", { class: "shift" }, shift), " ", nurse, " ", flag);
}

/** @param {BayNight} bay */
function bayCell({ use, sex, mark, wrong, alreadyIn, cases, nurses }) {
  const flag = mark && element("span", { class: wrong ? "mark alarm" : "mark pin" }, mark);
  /** @param {string} id */
  const patient = (id) => {
    const attributes = {
      class: "patient stop",
      tabindex: -1,
      title: state.cases.get(id).procedure ?? id,
    };
    return button(id, () => select({ id }), attributes);
  };
  const before = alreadyIn > 0 && element("small", {}, `${alreadyIn} already in`);
  return element(
    "div",
    { class: cases.length + alreadyIn > 0 ? "bay" : "bay unused" },
    element("p", {}, element("b", {}, joined([use, sex])), " ", flag),
    element("p", { class: "patients" }, cases.map(patient), before),
    nurses.length > 0 && element("ul", { class: "nurses" }, nurses.map(nurseLine)),
  );
}

/**
 * A table for each ward with bays, with a column for each night of the week of `days`.
 * @param {WardRow[]} wards
 * @param {{day: number}[]} days
 */
// biome-ignore lint/correctness/noUnusedVariables: grid.js calls it.
function bayTables(wards, days) {
  return wards.flatMap((ward) => {
    const nights = days.flatMap(({ day }) => ward.nights[day]).filter((night) => night.isThisWeek);
    const rows = nights[0].bays.map(({ name }, index) =>
      row(
        name,
        nights.map((night) => bayCell(night.bays[index])),
      ),
    );
    const heads = [ward.name, ...nights.map((night) => night.name)].map(corner);
    return rows.length ? [table(heads, rows)] : [];
  });
}

/**
 * Each bay is judged like any other move when it is chosen, and before the move is made.
 * @param {string} id
 */
// biome-ignore lint/correctness/noUnusedVariables: details.js calls it.
async function chooseBay(id) {
  /** @type {BayChoice[]} */
  const bays = await askOfPlan("bays", { case: id });
  const options = bays.map(({ name, free, own }) => {
    const note = own ? "its bay now" : free ? "free" : "breaks a rule";
    return [name, `${name} (${note})`];
  });
  const first = bays.find((bay) => bay.free && !bay.own) ?? bays.find((bay) => bay.own);
  const choice = /** @type {HTMLSelectElement} */ (menu(options, first?.name));
  const said = element("div", { id: "bay-verdict", "aria-live": "polite" });
  let anyway = false;
  const reason = bookingInput("reason", "text", { required: "" });
  const why = labelled("Reason for the exception", reason);
  why.hidden = true;
  const move = () => {
    if (anyway && !reason.reportValidity()) return;
    /** @type {HTMLDialogElement} */ (byId("dialog")).close();
    change("move", { case: id, bay: choice.value, anyway, reason: reason.value });
  };
  const confirm = button("Move here", move);
  const judge = async () => {
    const bay = choice.value;
    confirm.disabled = true;
    const verdict = await askOfPlan("judge", { case: id, bay });
    if (bay !== choice.value) return;
    anyway = verdict.breaks.length > 0;
    why.hidden = !anyway;
    fill(said, verdictLines({ verdict, fits: null }));
    confirm.textContent = anyway ? "Move anyway" : "Move here";
    confirm.className = anyway ? "danger" : "primary";
    confirm.disabled = verdict.unchanged;
  };
  choice.addEventListener("change", () => judge().catch(showFailure));
  const buttons = element("p", { class: "row" }, confirm);
  openDialog(`Move ${id} to another bay`, labelled("Bay", choice), said, why, buttons);
  judge().catch(showFailure);
}
