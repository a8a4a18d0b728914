// The first page: start a plan, or open, rename or delete one.

function confirming(title, content, label, action, kind = "primary") {
  const form = element("form", {}, content, element("button", { class: kind }, label));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    byId("dialog").close();
    working(async () => {
      try {
        await action();
      } catch (error) {
        tell(error.message, { failed: true });
      }
      await showHome();
    });
  });
  openDialog(title, form);
}

function storedPlan({ id, name, revision, time }) {
  const rename = () => {
    const input = element("input", { type: "text", value: name, required: "", maxlength: 100 });
    const action = () => ask("rename", { plan: id, revision, name: input.value });
    confirming("Rename the plan", labelled("Name", input), "Rename", action);
  };
  const remove = () => {
    const warning = element("p", {}, `This deletes “${name}” with all its history, for good.`);
    confirming(
      "Delete the plan?",
      warning,
      "Delete",
      () => ask("delete", { plan: id, revision }),
      "danger",
    );
  };
  return element(
    "li",
    {},
    element(
      "span",
      {},
      element("a", { href: `#plan=${id}` }, name),
      element("small", {}, `Last changed ${localTime(time)}`),
    ),
    button("Rename", rename, { "aria-label": `Rename ${name}`, "data-needs": "planning" }),
    button("Delete", remove, { "aria-label": `Delete ${name}`, "data-needs": "managing" }),
  );
}

function drawStoredPlans({ plans }) {
  const list = byId("stored-plans");
  const shown = JSON.stringify(plans);
  const nothing = element("li", { class: "empty" }, "There is no plan yet.");
  if (list.shown !== shown) fill(list, plans.length ? plans.map(storedPlan) : !may("planning") && nothing);
  list.shown = shown;
  byId("stored").hidden = !list.children.length;
}

/** The files that the command was started with come first, if `orFiles`. */
async function showHome({ orFiles = false } = {}) {
  const address = location.hash;
  const { plans, draft } = await ask("plans");
  if (location.hash !== address) return;
  if (orFiles && draft) return showDraft(draft);
  drawStoredPlans({ plans });
  showPage("home", "Planning board");
  if (location.hash) history.replaceState(null, "", "#home");
}
