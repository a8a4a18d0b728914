// @ts-check
// The rules that a plan breaks: the faults, and the exceptions with their reasons.

/** @returns {View[]} */
const planExceptions = () => bookedPlan().exceptions;

// biome-ignore lint/correctness/noUnusedVariables: figures.js calls it.
function ruleAlerts() {
  const { breakCount } = bookedPlan();
  const ahead = planExceptions().filter((own) => !own.over);
  const kind = ahead.some((own) => own.forced) ? "alert alarm" : "alert";
  const label = ahead.length ? counted(ahead.length, "exception") : "Past exceptions";
  return [
    breakCount > 0 &&
      button(counted(breakCount, "broken rule"), openFaults, { class: "alert alarm" }),
    planExceptions().length > 0 &&
      button(label, openExceptions, { class: ahead.length ? kind : "" }),
  ];
}

/** @param {string} id */
// biome-ignore lint/correctness/noUnusedVariables: details.js calls it.
function exceptionsOf(id) {
  const own = planExceptions().filter(({ cases }) => cases.includes(id));
  return own.map(({ text, reason }) => `${text}. ${reason}.`).join(" ");
}

/** @param {string} text */
function acceptButton(text) {
  const ask = () => {
    const parts = [
      labelled("Reason", bookingInput("reason", "text", { required: "" })),
      element("button", { class: "primary" }, "Accept as an exception"),
    ];
    const form = formFor(parts, async ({ reason }) => {
      const plan = await changeFromDialog("accept_rule", { text, reason });
      tell(`${plan.undo}.`);
    });
    openDialog("Accept a broken rule", element("p", {}, `${text}.`), form);
    form.querySelector("input")?.focus();
  };
  return (
    may("booking") && !isPreview() && button("Accept", ask, { "aria-label": `Accept: ${text}` })
  );
}

function openFaults() {
  const { breaks, breakCount, acceptable } = bookedPlan();
  const rows = breaks.map((/** @type {string} */ text, /** @type {number} */ n) =>
    element("li", {}, element("span", {}, text), acceptable[n] && acceptButton(text)),
  );
  const more = breakCount - breaks.length;
  openDialog(
    "Broken rules",
    element(
      "p",
      {},
      "This plan cannot be carried out as it stands. Every print and download says so.",
    ),
    element("ul", { class: "entries" }, rows),
    more > 0 && element("p", {}, `And ${more.toLocaleString("en")} more.`),
  );
}

function openExceptions() {
  /** @param {View} own */
  const entry = ({ text, reason, forced, over }) => {
    const withdraw = () => working(() => proposeChange({ kind: "withdrawal", text }));
    const why = forced ? `Forced by events: ${reason}` : `Agreed: ${reason}`;
    return element(
      "li",
      {},
      element("span", {}, text, element("small", {}, why)),
      !over && forced && acceptButton(text),
      !over &&
        may("planning") &&
        !isPreview() &&
        button("Withdraw", withdraw, { "aria-label": `Withdraw: ${text}` }),
    );
  };
  const groups = Map.groupBy(planExceptions(), (own) => own.over);
  /** @param {boolean} over */
  const list = (over) => element("ul", { class: "entries" }, groups.get(over)?.map(entry));
  openDialog(
    "Exceptions",
    element("p", {}, "Planning leaves these cases alone. An exception ends when its case moves."),
    list(false),
    groups.has(true) && [element("h3", {}, "Of operations that have begun"), list(true)],
  );
}
