// @ts-check
// Printing the theatre lists of a day, a theatre or a surgeon.

// biome-ignore lint/correctness/noUnusedVariables: history.js calls it.
function openPrinting() {
  const { id, revision, days, theatres, now } = bookedPlan();
  const dates = days.map((/** @type {View} */ day) => [day.date, day.name]);
  const inSight = state.view === "Day" ? periodInSight()[0]?.date : (now || "").slice(0, 10);
  const fields = {
    Day: menu([["", "All days"], ...dates], inSight, { name: "day" }),
    Theatre: menu([["", "All theatres"], ...theatres], "", { name: "theatre" }),
    Surgeon: menu([["", "All surgeons"], ...allSurgeons()], "", { name: "surgeon" }),
  };
  /** @param {View} chosen */
  const print = async (chosen) => {
    const frame = /** @type {HTMLIFrameElement} */ (byId("printed-lists"));
    const query = new URLSearchParams({ shown: revision, ...chosen });
    theDialog().close();
    frame.addEventListener("load", () => frame.contentWindow?.print(), { once: true });
    frame.contentWindow?.location.replace(`plans/${id}.lists.html?${query}`);
  };
  const go = element("button", { class: "primary" }, "Print");
  const said =
    "Each theatre and day has a page, which marks what has changed since its last print.";
  openDialog(
    "Print lists",
    element("p", {}, said),
    formFor([...labelledFields(fields), go], print),
  );
  go.focus();
}
