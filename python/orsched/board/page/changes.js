// Telling the board what has changed, and looking at what it proposes.

const CHANGE_TITLES = {
  cancellation: "Cancel a case",
  emergency: "Add an emergency",
  addition: "Add an urgent case",
  absence: "Mark somebody away",
  opening: "Open a session",
  closure: "Close a session",
};

function changeFields(kind, given) {
  const { cases, people, theatres, sexes, hasBays, timesOfDay, priorities } = state.plan;
  const input = (name, type, attributes = {}) =>
    element("input", { name, type, value: given[name] ?? "", autocomplete: "off", ...attributes });
  const choice = (name, options, none) =>
    menu(none ? [["", none], ...options] : options, given[name], { name });
  const all = (field) => [...new Set(cases.flatMap((facts) => facts[field] ?? []))].sort();
  const suggested = (name, values, attributes) => [
    input(name, "text", { list: `known-${name}`, ...attributes }),
    element(
      "datalist",
      { id: `known-${name}` },
      values.map((value) => element("option", { value })),
    ),
  ];
  const required = { required: "" };
  const day = { value: given.date ?? periodInSight()[0]?.date ?? "", ...required };
  const session = (attributes) => ({
    Theatre: choice("theatre", theatres),
    Date: input("date", "date", day),
    ...timesOfDay && {
      From: input("from", "time", attributes),
      To: input("to", "time", attributes),
    },
  });
  const newCase = (nobody) => ({
    "Case id": input("case", "text", required),
    ...Object.fromEntries(state.plan.shownHeaders.map((name) => [name, input(`shown.${name}`, "text")])),
    "Procedure, which gives its beds and kit": suggested("procedure", all("procedure")),
    "Duration, in minutes": input("duration", "number", { min: 1, ...required }),
    Specialty: choice("specialty", all("specialty"), "That of the procedure"),
    Surgeon: choice("surgeon", all("surgeons"), nobody),
    ...hasBays && { "Sex, for the choice of a bay": suggested("sex", sexes) },
    "Alerts, such as latex": input("alerts", "text"),
  });
  return {
    cancellation: () => ({ Case: suggested("case", all("id"), required) }),
    emergency: () => timesOfDay
      ? { ...newCase("Any who can do it"), ...urgencyFields() }
      : newCase("Nobody named"),
    addition: () => ({
      ...newCase("Nobody named"),
      Priority: choice("priority", priorities),
      "Due by": input("due", "date"),
    }),
    absence: () => ({
      Who: choice("person", [...new Set([...all("surgeons"), ...people])]),
      "First day": input("date", "date", day),
      "Last day, if another": input("last date", "date"),
      ...timesOfDay && {
        "From, if not all day": input("from", "time"),
        "Until, if not all day": input("to", "time"),
      },
    }),
    opening: () => ({
      ...session(required),
      ...timesOfDay
        ? {
          "For a specialty": choice("specialty", all("specialty"), "Any"),
          "For a surgeon, who then works": choice("surgeon", all("surgeons"), "Any"),
        }
        : { "Minutes on that day, in all": input("minutes", "number", { min: 1, ...required }) },
    }),
    closure: () => session({}),
  }[kind]();
}

function openChange(kind = "cancellation", given = {}) {
  const tabs = Object.entries(CHANGE_TITLES).map(([other, title]) =>
    button(title, () => openChange(other), { "aria-pressed": other === kind })
  );
  const hasChoices = kind === "emergency" && state.plan.timesOfDay;
  const fields = { ...changeFields(kind, given), ...nowField() };
  const failure = element("p", { class: "failure", role: "alert" });
  const form = element(
    "form",
    {},
    labelledFields(fields),
    failure,
    element("button", { class: "primary" }, hasChoices ? "Show the choices" : "Show what it would change"),
  );
  form.addEventListener("submit", (submission) => {
    submission.preventDefault();
    const event = { kind, ...Object.fromEntries(new FormData(form)) };
    working(async () => {
      try {
        if (hasChoices) await findTheatre(event);
        else showProposal(await askOfPlan("propose", { event }));
      } catch (error) {
        if (error.status !== 400) throw error;
        failure.textContent = error.message;
      }
    });
  });
  const load = button("Load a new export", () => (byId("dialog").close(), openData()));
  openDialog("What has changed?", element("p", { class: "row" }, tabs, load), form);
  form.querySelector("input, select").focus();
}

function showProposal(plan) {
  byId("dialog").close();
  state.selected = null;
  showPlan(plan);
  const first = plan.proposal.changes.find((change) => state.sessionOf.has(change.case));
  if (first) revealSession(state.sessionOf.get(first.case));
  byId("proposal").focus();
}

function changeEntry({ case: id, about, kind, from, to }) {
  const places = from && to ? `${from} → ${to}` : to ?? (from && `was ${from}`);
  const label = [element("b", {}, id), ` ${kind.toLowerCase()}`, [about, places].map((text) => element("small", {}, text))];
  const reveal = () => revealSession(state.sessionOf.get(id));
  return element(
    "li",
    {},
    state.sessionOf.has(id) ? button(label, reveal) : element("p", {}, label),
  );
}

function drawProposal() {
  const [panel, { proposal, figures }] = [byId("proposal"), state.plan];
  panel.hidden = !proposal;
  if (!proposal) return;
  const { label, before, remarks, released, differences, tally, changes, token } = proposal;
  const rows = figures.map(({ label, value }) => {
    const was = before.find((figure) => figure.label === label)?.value ?? "";
    return row(label, [was, was === value ? value : element("b", {}, value)]);
  });
  const then = (action) => async () => {
    await action();
    byId("open-change").focus();
  };
  const summary = element(
    "div",
    {},
    element("small", {}, "Proposed, and not yet in the plan"),
    element("h2", {}, label),
    element(
      "p",
      { class: "row" },
      button(released.length ? `Release ${counted(released.length, "pin")} and accept` : "Accept", then(() => change("accept", { token })), { class: "primary" }),
      button("Discard", then(() => working(() => openPlan(state.plan.id)))),
    ),
    released.length > 0 &&
      element("p", { class: "failure" }, `These are pinned, but cannot stay: ${released.join(", ")}.`),
    remarks.length > 0 && bullets(remarks),
    differenceLists(differences),
    table(["Figure", "Now", "After"].map(corner), rows),
  );
  const list = element("ol", { class: "changes" }, changes.map(changeEntry));
  fill(panel, summary, element("div", {}, element("h3", {}, `Changes: ${tally}`), list));
}
