// Keeps one whole build of the site for use offline. scripts/finish-site puts BUILD and FILES above.
// A newer build waits until every tab has closed, or the only one asks for it.
const FAMILY = `latido ${self.registration.scope} `;
const CACHE = FAMILY + BUILD;

async function install() {
  // With the hashes, a site that is half uploaded is not kept.
  const download = async ([name, integrity]) => {
    const response = await fetch(name, { cache: "no-cache", integrity });
    if (!response.ok) throw new Error(`${name}: status ${response.status}`);
    // A copy, since a host may redirect index.html, and a redirected response may not answer a navigation.
    return [name, new Response(await response.blob(), { headers: response.headers })];
  };
  const files = await Promise.all(Object.entries(FILES).map(download));
  const cache = await caches.open(CACHE);
  await Promise.all(files.map(([name, response]) => cache.put(name, response)));
}

async function activate() {
  const older = (await caches.keys()).filter((name) => name.startsWith(FAMILY) && name !== CACHE);
  await Promise.all(older.map((name) => caches.delete(name)));
  await self.clients.claim();
}

async function takeOver(asker) {
  const tabs = await self.clients.matchAll({ type: "window", includeUncontrolled: true });
  const isOther = (tab) => tab.id !== asker.id && tab.url.startsWith(self.registration.scope);
  if (tabs.some(isOther)) asker.postMessage("held back");
  else await self.skipWaiting();
}

self.addEventListener("install", (event) => event.waitUntil(install()));
self.addEventListener("activate", (event) => event.waitUntil(activate()));
self.addEventListener("message", (event) => event.waitUntil(takeOver(event.source)));
self.addEventListener("fetch", (event) => {
  const url = event.request.url.split(/[?#]/)[0];
  const name = url.replace(self.registration.scope, "") || "index.html";
  // Anything else, such as the clinic's archive, is never kept.
  if (event.request.method === "GET" && Object.hasOwn(FILES, name)) {
    event.respondWith(caches.match(name, { cacheName: CACHE }).then((kept) => kept ?? fetch(event.request)));
  }
});
