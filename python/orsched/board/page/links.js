// @ts-check
// The hospital's other systems: exports that wait, and messages that did not get through.

/** @type {Record<string, string>} */
const MESSAGE_EVENTS = {
  S12: "new booking",
  S13: "move",
  S14: "change",
  S15: "cancellation",
  S26: "did not attend",
};

/** @param {View} answer */
// biome-ignore lint/correctness/noUnusedVariables: team.js and following.js call it.
function drawNotices({ notices = {} }) {
  const { exports, folderFault, messages } = notices;
  /** @type {(label: string, kind: string, open: () => Promise<void>) => HTMLElement} */
  const notice = (label, kind, open) => button(label, () => working(open), { class: kind });
  const trouble =
    messages &&
    ((messages.rejected > 0 && `${counted(messages.rejected, "message")} rejected`) ||
      (messages.fault && "Messages are held up") ||
      (!messages.linked && "No plan is linked"));
  const explain = async () => tell(capitalised(folderFault), { failed: true });
  const buttons = [
    folderFault && notice("No exports can come", "alert alarm", explain),
    exports > 0 && notice(counted(exports, "new export"), "alert", () => openExports("exports")),
    messages && notice(trouble || "Messages", trouble ? "alert alarm" : "", openMessages),
  ].filter(Boolean);
  const box = partOfPage("notices");
  const isSame = box.textContent === buttons.map((own) => own.textContent).join("");
  if (!isSame) fill(box, buttons);
}

/** @type {(action: string, digest?: string) => Promise<void>} */
async function openExports(action, digest) {
  /** @type {View[]} */
  const exports = await ask(action, { export: digest });
  /** @param {View[]} chosen */
  const review = (chosen) => () => {
    theDialog().close();
    openData(
      {},
      chosen.map((own) => own.digest),
    );
  };
  const entries = exports.map((own) => {
    const about = element("small", {}, joined([localTime(own.time), own.finding]));
    const dismiss = () => working(() => openExports("dismiss_export", own.digest));
    return element(
      "li",
      {},
      element("span", {}, element("b", {}, own.name), about),
      button("Review", review([own]), { "aria-label": `Review ${own.name}` }),
      button("Dismiss", dismiss, { "aria-label": `Dismiss ${own.name}` }),
    );
  });
  const hint = partOfPage("home").hidden
    ? `Nothing changes in “${bookedPlan().name}” until you have seen the changes and accepted them.`
    : "From here, an export starts a new plan. To bring a plan up to date, open that first.";
  openDialog(
    "New exports",
    element("p", {}, entries.length ? hint : "No export is waiting."),
    element("ul", { class: "entries" }, entries),
    entries.length > 1 && button("Review them together", review(exports)),
  );
}

/** @type {(action?: string, fields?: object) => Promise<void>} */
async function openMessages(action = "messages", fields = {}) {
  const { linked, sends, waiting, fault, rejected, refused } = await ask(action, fields);
  /** @type {(label: string, action: string, fields: object, about?: string) => HTMLElement} */
  const step = (label, action, fields, about) =>
    button(label, () => working(() => openMessages(action, fields)), {
      "aria-label": about ? `${label}: ${about}` : label,
    });
  /** @type {(own: View, ...buttons: HTMLElement[]) => HTMLElement} */
  const entry = ({ case: id, event, time, sender, reason }, ...buttons) => {
    const about = element("small", {}, joined([localTime(time), sender, capitalised(reason)]));
    const what = [element("b", {}, id), ` ${MESSAGE_EVENTS[event]} (${event})`];
    return element("li", {}, element("span", {}, what, about), buttons);
  };
  /** @type {(title: string, hint: string, entries: HTMLElement[]) => unknown} */
  const section = (title, hint, entries) =>
    entries.length > 0 && [
      element("h3", {}, title),
      element("p", {}, hint),
      element("ul", { class: "entries" }, entries),
    ];
  const here = partOfPage("plan").hidden ? null : bookedPlan();
  const canLink = may("managing") && here && here.id !== linked?.id;
  const link = () =>
    openDialog(
      `Link “${here?.name}”?`,
      element(
        "p",
        {},
        "Its confirmed bookings go to the hospital's system at once. A coming booking that the " +
          "board has sent before, and that this plan lacks, is cancelled there.",
      ),
      element("p", { class: "row" }, step("Link and send", "link", { plan: here?.id })),
    );
  const standing = linked
    ? `“${linked.name}” is linked to the hospital's system.`
    : "No plan is linked, so no booking is sent or received. An admin can open a plan and link it.";
  openDialog(
    "Messages",
    element("p", {}, standing, " ", sends && `Waiting to be sent: ${waiting}.`),
    element("p", { class: "failure" }, fault && `${fault}. The board keeps trying.`),
    element(
      "p",
      { class: "row" },
      canLink && button("Link this plan", link),
      may("managing") && linked && step("End the link", "link", {}),
    ),
    section(
      "Rejected by the hospital's system",
      "Its record lacks these changes. If you give one up, enter it there yourself.",
      rejected.map((/** @type {View} */ own) =>
        entry(
          own,
          step("Send again", "send_again", { message: own.id }, own.case),
          step("Give up", "give_up", { message: own.id }, own.case),
        ),
      ),
    ),
    section(
      "Refused by the board",
      "The plan lacks these changes. Make each by hand, or correct it in the other system.",
      refused.map((/** @type {View} */ own) =>
        entry(own, step("Dismiss", "dismiss_refusal", { refusal: own.id }, own.case)),
      ),
    ),
  );
}
