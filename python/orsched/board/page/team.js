// @ts-check
// Who is signed in and what they may do, with their account, the other accounts and the audit.

/** @type {{name: string, standing: string, may: string[], hasPassword: boolean} | null} */
let signedIn = null;

/** The server enforces it. The page only leaves out what would be refused. */
/** @param {string} need */
const may = (need) => !signedIn || signedIn.may.includes(need);

// biome-ignore lint/correctness/noUnusedVariables: main.js calls it.
async function learnAboutBoard() {
  const found = await ask("plans");
  signedIn = found.user ?? null;
  if (found.recovery) {
    const notice = partOfPage("recovery");
    const close = button("Understood", () => (notice.hidden = true));
    fill(notice, element("span", {}, found.recovery.join(" ")), close).hidden = false;
  }
  const classes = { booking: "book", planning: "plan", managing: "manage" };
  for (const [need, verb] of Object.entries(classes)) {
    document.body.classList.toggle(`may-not-${verb}`, !may(need));
  }
  if (signedIn) {
    Object.assign(partOfPage("account"), { hidden: false, textContent: signedIn.name });
    partOfPage("account").addEventListener("click", openAccount);
    partOfPage("files-stay").textContent = "Only the columns that a plan needs are kept.";
    partOfPage("stored-title").textContent = "Plans";
  }
  drawNotices(found);
  if (!signedIn && !found.notices) return;
  partOfPage("team-bar").hidden = false;
  followOthers();
}

/** Loading anew takes the patients off the screen, and shows the page for signing in. */
const leaveBoard = () => location.reload();

function openAccount() {
  const signOut = () => working(() => send("sign-out", "POST").then(leaveBoard));
  const buttons = [
    button("Sign out", signOut, { class: "primary" }),
    signedIn?.hasPassword && button("Change password", openPasswordForm),
    may("auditing") && button("Audit", () => working(() => openAudit({}))),
    may("managing") && button("Accounts", () => working(() => openAccounts("accounts"))),
  ];
  const role = element("p", {}, `Your role is ${signedIn?.standing}.`);
  openDialog(signedIn?.name, role, element("p", { class: "row" }, buttons));
}

/** @type {(parts: unknown[], action: (fields: View) => Promise<unknown>) => HTMLFormElement} */
function formFor(parts, action) {
  const failure = element("p", { class: "failure", role: "alert" });
  const form = element("form", {}, parts.slice(0, -1), failure, parts.at(-1));
  form.addEventListener("submit", (/** @type {Event} */ submission) => {
    submission.preventDefault();
    working(() =>
      action(Object.fromEntries(new FormData(form))).catch((error) => {
        if (![400, 429].includes(error.status)) throw error;
        failure.textContent = error.message;
      }),
    );
  });
  return form;
}

function openPasswordForm() {
  /** @type {(label: string, autocomplete: string) => HTMLElement} */
  const field = (label, autocomplete) =>
    labelled(label, bookingInput(label.toLowerCase(), "password", { autocomplete, required: "" }));
  const parts = [
    bookingInput("name", "text", { autocomplete: "username", value: signedIn?.name, hidden: "" }),
    field("Present password", "current-password"),
    field("New password", "new-password"),
    field("The new one again", "new-password"),
    element("button", { class: "primary" }, "Change password"),
  ];
  const form = formFor(parts, async (fields) => {
    if (fields["new password"] !== fields["the new one again"]) {
      throw new Refusal(400, ["the two new passwords differ"]);
    }
    followAnew();
    await send("password", "POST", JSON.stringify(fields));
    theDialog().close();
    tell("Your password is changed, and your other sessions are ended.");
  });
  openDialog("Change your password", form);
}

/** @type {(action: string, name?: string) => Promise<void>} */
async function openAccounts(action, name) {
  /** @type {View[]} */
  const accounts = await ask(action, { name });
  const entries = accounts.map(({ name, standing, hasPassword, isRemoved, sessions }) => {
    /** @type {(label: string, action: string) => HTMLElement} */
    const step = (label, action) =>
      button(label, () => working(() => openAccounts(action, name)), {
        "aria-label": `${label}: ${name}`,
      });
    const about = [standing, !hasPassword && "hospital account"];
    about.push(isRemoved ? "removed" : counted(sessions, "session"));
    const remove = () =>
      openDialog(
        `Remove ${name}?`,
        element("p", {}, "They are signed out at once. Only your IT staff can let them in again."),
        element("p", { class: "row" }, step("Remove", "remove_account")),
      );
    return element(
      "li",
      {},
      element("span", {}, element("b", {}, name), element("small", {}, joined(about))),
      sessions > 0 && step("Sign out", "end_sessions"),
      !isRemoved &&
        name !== signedIn?.name &&
        button("Remove", remove, { "aria-label": `Remove ${name}` }),
    );
  });
  const hint = element("p", {}, "Accounts are added and changed with “orsched users”.");
  openDialog("Accounts", hint, element("ul", { class: "entries" }, entries));
}

/** @type {(asked: View, earlier?: View[]) => Promise<void>} */
async function openAudit(asked, earlier = []) {
  const found = await ask("audit", { ...asked, before: earlier.at(-1)?.id });
  /** @type {View[]} */
  const entries = [...earlier, ...found.entries];
  const rows = entries.map(({ time, user, action, plan, what, cases, caseCount }) => {
    const which = caseCount > cases.length ? counted(caseCount, "case") : cases.join(", ");
    return row(
      new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "medium" }),
      [user, action, what, plan && `${plan}`, which],
    );
  });
  const list = table(["Time", "Who", "Did", "What", "Plan", "Cases"].map(corner), rows);
  list.id = "audit";
  /** @param {string} name */
  const field = (name) =>
    labelled(capitalised(name), bookingInput(name, "search", { value: asked[name] ?? "" }));
  const file = { href: `audit.csv?${new URLSearchParams(asked)}`, download: "" };
  const buttons = [
    element("button", { class: "primary" }, "Search"),
    element("a", file, "Download these entries (.csv)"),
  ];
  const parts = [field("case"), field("user"), element("p", { class: "row" }, buttons)];
  openDialog(
    "Audit",
    formFor(parts, (fields) => openAudit(fields)),
    rows.length ? list : element("p", { class: "empty" }, "There is no such entry."),
    found.hasMore && button("Show earlier ones", () => working(() => openAudit(asked, entries))),
  );
}
