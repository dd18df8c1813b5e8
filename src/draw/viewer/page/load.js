// Loads the modules one at a time. The server has few threads at first, and a burst of new
// connections can leave one of them unanswered.

for (const name of ["elements", "server", "place", "grid", "large", "main"]) await import(`./${name}.js`);
