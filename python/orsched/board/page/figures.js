// The headline figures, and what needs a planner's attention.

function drawFigures() {
  const tiles = state.plan.figures.map(({ label, value, note }) =>
    element(
      "div",
      {},
      element("dt", {}, label),
      element("dd", {}, element("b", {}, value), element("small", { title: note }, note)),
    )
  );
  const waits = state.plan.waits.map(([label, text]) =>
    element("div", {}, element("dt", {}, label), element("dd", {}, text))
  );
  fill(byId("figures"), tiles);
  fill(byId("waits"), waits);
}

function alertButton(count, label, kind, title, introduction, texts) {
  const more = count > texts.length && `And ${(count - texts.length).toLocaleString("en")} more.`;
  const open = () =>
    openDialog(title, element("p", {}, introduction), bullets(texts), element("p", {}, more));
  return count > 0 && button(label, open, { class: `alert ${kind}` });
}

function drawAlerts() {
  const { jumps, jumpCount, warnings, nowText, planned } = state.plan;
  drawEmergencies(state.plan.emergencies);
  fill(
    byId("alerts"),
    !planned && !isPreview() && may("planning") &&
      element("span", { class: "hint" }, "Press Plan, or drag cases in yourself."),
    nowText && element("span", { class: "hint" }, `Cases that began before ${nowText} stay.`),
    ruleAlerts(),
    alertButton(
      jumpCount,
      "Somebody waiting would fit",
      "",
      "Waiting patients who could be treated",
      "There is room for any one of these, or a patient far behind has the time. Plan mends that.",
      jumps,
    ),
    alertButton(
      warnings.length,
      counted(warnings.length, "warning"),
      "",
      "Warnings about the files",
      "These can change who is treated.",
      warnings,
    ),
  );
}
