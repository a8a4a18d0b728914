// The files and the settings: what each table and column was read as, and correcting that.

const data = { draft: null, found: null, withdrawn: new Set(), reading: Promise.resolve() };

/** Readings wait for each other, so that the last correction is the one that is shown. */
function readDraft(fields = () => ({})) {
  byId("use-data").disabled = true;
  byId("read-summary").textContent = "Reading…";
  const mine = data.reading = data.reading.then(async () => {
    data.found = await ask("read_draft", { draft: data.draft, ...fields() });
    if (data.reading === mine) drawData();
  }).catch((error) => {
    byId("read-summary").textContent = "";
    return showFailure(error);
  });
  return mine;
}

function correct(edit) {
  return readDraft(() => {
    const settings = structuredClone(data.found.settings);
    edit(settings);
    return { settings };
  });
}

async function showDraft(draft) {
  Object.assign(data, { draft, found: null, withdrawn: new Set() });
  for (const id of ["settings", "sheets", "findings", "files"]) byId(id).replaceChildren();
  showPage("data", "Files and settings");
  await readDraft();
}

async function openData({ files = [], example = false } = {}, exports) {
  const plan = byId("home").hidden ? state.plan.id : undefined;
  await working(async () => {
    const { draft } = await ask("new_draft", { plan, example, exports });
    await upload(draft, files);
    await showDraft(draft);
  });
}

async function upload(draft, files) {
  for (const file of files) {
    await send(`drafts/${draft}?name=${encodeURIComponent(file.name)}`, "PUT", file);
  }
}

function addFiles(files) {
  if (!files.length || !may("planning")) return;
  if (byId("data").hidden) return openData({ files });
  working(async () => {
    await upload(data.draft, files);
    await readDraft();
  });
}

function addLogs(files) {
  working(async () => {
    await upload(data.draft, files);
    await correct((settings) => {
      for (const { name } of files) settings.tables = { ...settings.tables, [name]: "history" };
    });
  });
}

function settingField({ name, label, kind }) {
  const [key, goal] = name.split(".");
  const given = goal ? data.found.settings[key]?.[goal] : data.found.settings[key];
  const type = kind === "date" ? "date" : "text";
  const numeric = kind === "number" || kind === "price" ? "decimal" : "text";
  const input = element("input", { type, name, value: given ?? "", inputmode: numeric });
  input.addEventListener("change", () =>
    correct((settings) => {
      if (goal) settings[key] = { ...settings[key], [goal]: input.value };
      else settings[key] = input.value;
    }));
  return labelled(label, input);
}

function eventField(label) {
  const box = element("input", { type: "checkbox", checked: "" });
  box.addEventListener("change", () => data.withdrawn[box.checked ? "delete" : "add"](label));
  return element("label", { class: "tick" }, box, label);
}

/** Drawn once, so that reading again does not disturb the typing. */
function drawSettings() {
  const { form, events } = data.found;
  const group = (title, fields) => element("fieldset", {}, element("legend", {}, title), fields);
  fill(
    byId("settings"),
    element("h2", {}, "Settings"),
    element(
      "small",
      {},
      "A blank field is left to the files. Grey text is an example or the default.",
    ),
    events.length > 0 && group("Changes made on the board that still hold", events.map(eventField)),
    form.map(({ title, settings }) => group(title, settings.map(settingField))),
  );
}

function drawData() {
  const { files, errors, warnings, notes, sheets, summary, plan } = data.found;
  const focused = byId("sheets").contains(document.activeElement) &&
    document.activeElement.ariaLabel;
  const open = new Map([...byId("sheets").children].map((box) => [box.dataset.name, box.open]));
  byId("files-hint").textContent = plan === null
    ? "Drop more files here if the rooms or the hours are in files of their own."
    : "Drop a new export here. It replaces the tables of its kind, and the others stay.";
  const remove = (name) =>
    button("×", () => readDraft(() => ({ remove: [name] })), { "aria-label": `Remove ${name}` });
  fill(byId("files"), files.map((name) => element("li", { class: "file" }, name, remove(name))));
  const box = (kind, title, texts) =>
    texts.length > 0 &&
    element("section", { class: kind }, element("h2", {}, title), findingList(texts));
  fill(
    byId("findings"),
    mappingOffers(),
    box("errors", "Mend these first", errors),
    box("warnings", "Check these, as they can change who is treated", warnings),
    box("notes", "How the files were read", notes),
  );
  fill(byId("sheets"), sheets.map((sheet, n) => sheetBox(sheet, n, open.get(sheet.name))));
  byId("save-mapping").hidden = !data.found.mapping;
  [...byId("sheets").querySelectorAll("select, input")].find((s) => s.ariaLabel === focused)?.focus();
  if (!byId("settings").children.length) drawSettings();
  for (const { name, hint, hidden } of data.found.form.flatMap(({ settings }) => settings)) {
    byId("settings").elements[name].closest("label").hidden = hidden;
    byId("settings").elements[name].placeholder = hint;
  }
  byId("read-summary").textContent = summary ?? counted(errors.length, "error");
  byId("use-data").textContent = plan === null ? "Continue" : "Show what it would change";
  byId("use-data").disabled = !summary;
}

function listenToData() {
  const pick = (picker, add, ...buttons) => {
    picker.addEventListener("change", () => {
      add([...picker.files]);
      picker.value = "";
    });
    for (const id of buttons) byId(id).addEventListener("click", () => picker.click());
  };
  pick(byId("file-picker"), addFiles, "choose-files", "add-files");
  pick(byId("log-picker"), addLogs, "add-log");
  byId("open-example").addEventListener("click", () => openData({ example: true }));
  byId("save-mapping").addEventListener("click", saveMapping);
  byId("open-data").addEventListener("click", () => openData());
  byId("settings").addEventListener("submit", (event) => event.preventDefault());
  byId("leave-data").addEventListener(
    "click",
    () => working(() => (data.found?.plan ? openPlan(data.found.plan) : showHome())),
  );
  byId("use-data").addEventListener("click", () =>
    working(async () => {
      await data.reading;
      const fields = { draft: data.draft, withdrawn: [...data.withdrawn] };
      if (data.found.plan === null) showPlan(await askForPlan("use_draft", fields));
      else showProposal(await askOfPlan("use_draft", fields));
    }));
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    addFiles([...event.dataTransfer.files]);
  });
}
