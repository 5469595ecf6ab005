// The bar above a running notebook: what Python is doing, and what becomes of a student's edits.

const part = name => document.getElementById(`amlib-${name}`);
const inJapanese = new URLSearchParams(location.search).get("path")?.startsWith("notebooks/ja/");
const say = (english, japanese) => inJapanese ? japanese : english;
if (inJapanese) {
  document.body.lang = "ja";  // Otherwise a browser may draw the kanji in their Chinese forms.
  for (const label of part("bar").querySelectorAll("[data-ja]")) label.textContent = label.dataset.ja;
}

const STATUS = {
  loading: part("status").textContent,
  running: say("Running…", "実行中…"),
  ready: say(
    "Python is ready. Your edits are saved in this browser only.",
    "Python の準備ができました。編集内容はこのブラウザにのみ保存されます。"),
};

function showStatus(state, text = STATUS[state]) {
  part("status").dataset.state = state;
  part("status").textContent = text;
}

function showNotice(...content) {
  part("notice").replaceChildren(...content);
  part("notice").hidden = false;
}

async function until(test) {
  while (!test()) await new Promise(resolve => setTimeout(resolve, 100));
}

/** A kernel claims to be idle before it has loaded. It has loaded once it answers a request. */
function followKernel(session) {
  let loaded = false;
  async function awaitAnswer() {
    loaded = false;
    showStatus("loading");
    await until(() => session.session?.kernel?.connectionStatus === "connected");
    await session.session.kernel.requestKernelInfo();
    loaded = true;
    showStatus("ready");
  }
  session.statusChanged.connect((_, status) => {
    if (status === "restarting") awaitAnswer();
    else if (loaded) showStatus(status === "busy" ? "running" : "ready");
  });
  awaitAnswer();
}

/** What was typed in a notebook. Running it does not change this. */
function typed(notebook) {
  const sources = notebook.cells.map(cell => [cell.source].flat().join(""));
  return JSON.stringify(sources.filter(source => source.trim()));
}

/** Jupyter marks a notebook as saved even if more was typed while it was saving. */
function saveLateEdits(context) {
  let saving;
  context.saveState.connect((_, state) => {
    const now = typed(context.model.toJSON());
    if (state === "started") saving = now;
    else if (now !== saving) context.model.dirty = true;
  });
}

/** On a busy computer saves overlap, and Jupyter takes the first for a change by someone else. */
function saveInTurn(context) {
  const save = context.save.bind(context);
  let latest = Promise.resolve();
  context.save = () => {
    latest = latest.then(save, save);
    return latest;
  };
}

/** The site's own version of a notebook, or null for one that the student made. */
async function fetchLesson(path) {
  const address = "../files/" + path.split("/").map(encodeURIComponent).join("/");
  const response = await fetch(address, {cache: "no-cache"});
  return response.ok ? response.json() : null;
}

/** The key under which we remember the text that the student's copy began from. */
const originKey = path => `amlib-origin-1 ${new URL("..", location.href).pathname}${path}`;

async function replaceWith(lesson, context) {
  context.model.fromJSON(lesson);
  await context.save();
  localStorage.setItem(originKey(context.path), typed(lesson));
}

/** A saved copy hides the site's. After a new release, replace it only if it was never edited. */
async function followRelease(lesson, context) {
  const mine = typed(context.model.toJSON());
  const origin = localStorage.getItem(originKey(context.path));
  if (mine === typed(lesson)) {
    localStorage.setItem(originKey(context.path), mine);
  } else if (mine === origin) {
    await replaceWith(lesson, context);
  } else if (origin && origin !== typed(lesson)) {
    showNotice(say(
      "This is your edited copy. The site now has a newer version: " +
      "“Clean copy” opens it, and keeps yours under another name.",
      "これは編集済みのノートブックです。サイトには新しい版があり、" +
      "「初期状態に戻す」で開けます（編集したものは別名で残ります）。"));
  }
}

async function takeCleanCopy(context, contents) {
  const lesson = await fetchLesson(context.path);
  if (!lesson) {
    showNotice(say("The site has no notebook of this name.", "この名前のノートブックはサイトにありません。"));
    return;
  }
  if (typed(context.model.toJSON()) === typed(lesson)) {
    showNotice(say("This is a clean copy. You had made no edits.", "初期状態です。編集はありませんでした。"));
  } else {
    await context.save();
    const kept = await contents.copy(context.path, context.path.replace(/\/?[^/]*$/, ""));
    const link = document.createElement("a");
    link.href = `?${new URLSearchParams({path: kept.path})}`;
    link.target = "_blank";
    link.textContent = kept.name;
    showNotice(
      say("This is a clean copy. Your edits are kept in ", "初期状態に戻しました。編集したものは "),
      link,
      say(".", " に残してあります。"));
  }
  await replaceWith(lesson, context);
}

/** What is on the screen, laid out as Jupyter writes it, even if the last edit is not yet saved. */
function download(context) {
  const text = JSON.stringify(context.model.toJSON(), null, 1);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], {type: "application/x-ipynb+json"}));
  link.download = context.path.split("/").at(-1);
  link.click();
}

function enable(name, action) {
  part(name).disabled = false;
  part(name).onclick = async () => {
    part(name).disabled = true;
    try {
      await action();
    } catch (error) {
      showNotice(say("That did not work: ", "操作に失敗しました：") + error.message);
    }
    part(name).disabled = false;
  };
}

new ResizeObserver(() => {
  document.body.style.setProperty("--amlib-bar-height", `${part("bar").offsetHeight}px`);
  window.dispatchEvent(new Event("resize"));  // Jupyter lays itself out again.
}).observe(part("bar"));

new BroadcastChannel("amlib-python-failed").onmessage = ({data}) => {
  if (part("status").dataset.state !== "loading") return;  // It was another tab's kernel.
  const advice = say(
    "Python could not be loaded. Check your connection, and reload.",
    "Python を読み込めませんでした。接続を確認して、再読み込みしてください。");
  showStatus("failed", `${advice} (${data})`);
};

await until(() => window.jupyterapp?.shell.currentWidget?.sessionContext);
const {commands, serviceManager, shell} = window.jupyterapp;
const {context, sessionContext} = shell.currentWidget;
await context.ready;
saveInTurn(context);
saveLateEdits(context);
followKernel(sessionContext);
enable("download", () => download(context));
enable("run", async () => {
  await sessionContext.ready;
  commands.execute("notebook:run-all-cells");
});

const lesson = await fetchLesson(context.path);
if (lesson) {
  part("book").href = `../../${context.path.replace(/\.ipynb$/, ".html")}`;
  enable("clean", () => takeCleanCopy(context, serviceManager.contents));
  await followRelease(lesson, context);
}
