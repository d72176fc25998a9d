// A clock for the alarms. Chrome slows a hidden page's timers to one a minute, but not a worker's.
setInterval(() => postMessage(null), 500);
