// JupyterLite's worker takes this file for Pyodide's own. It starts the real Pyodide, and makes
// amlib importable, so that no notebook needs a cell that installs it.

async function fetchFresh(address) {
  const response = await fetch(address, {cache: "no-cache"});
  if (!response.ok) throw new Error(`${address} gave status ${response.status}`);
  return response;
}

async function startPython(options) {
  const here = new URL(options.indexURL, location.href).href;
  const manifest = await (await fetchFresh(here + "manifest.json")).json();
  const startup = await (await fetchFresh(here + "startup.py")).text();

  const indexURL = new URL(manifest.pyodide, here).href;
  importScripts(indexURL + "pyodide.js");  // This replaces loadPyodide with the real one.
  const pyodide = await self.loadPyodide({...options, indexURL, packages: manifest.preloaded});
  // Pyodide only logs a package that it could not fetch.
  const missing = manifest.preloaded.filter(name => !(name in pyodide.loadedPackages));
  if (missing.length) throw new Error(`${missing.join(", ")} did not arrive from ${indexURL}`);

  const globals = pyodide.toPy({});
  pyodide.runPython(startup, {globals, filename: "startup.py"});
  globals.get("prepare")(here, pyodide.toPy(manifest.on_demand));
  return pyodide;
}

self.loadPyodide = options => startPython(options).catch(error => {
  // JupyterLite would wait for ever, so tell bar.js.
  new BroadcastChannel("amlib-python-failed").postMessage(error.message);
  throw error;
});
