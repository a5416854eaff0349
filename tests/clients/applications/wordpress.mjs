import assert from "node:assert/strict";
import { openPage, photograph, submit } from "./browser.mjs";

const PASSWORD = "only-f0r-this-t3st!";
const TITLE = "Vaquitas in the Gulf 🐬";
const COMMENT = "Qué bonitas, I'd love to see one";
const { browser, page } = await openPage();

/** Fetches a page or submits a form with the browser's cookies, without drawing the answer. */
async function fetchText(path, options) {
  const response = await page.request.fetch(path, options);
  const text = await response.text();
  assert(
    response.ok(),
    `${path} gave ${response.status()}: ${text.slice(-2000)}`,
  );
  return text;
}

// Installing
const installed = await fetchText("/wp-admin/install.php?step=2", {
  method: "POST",
  form: {
    weblog_title: "Porpoise news",
    user_name: "ann",
    admin_password: PASSWORD,
    admin_password2: PASSWORD,
    admin_email: "ann@example.com",
  },
});
assert.match(installed, /Success!/);
await fetchText("/wp-login.php", {
  method: "POST",
  form: { log: "ann", pwd: PASSWORD },
});

// Publishing, through the interface that the editor uses
const headers = {
  "X-WP-Nonce": await fetchText("/wp-admin/admin-ajax.php?action=rest-nonce"),
};
const save = async (route, data) =>
  JSON.parse(
    await fetchText(`/?rest_route=/wp/v2/${route}`, {
      method: "POST",
      headers,
      data,
    }),
  );
const tag = await save("tags", { name: "Océano" });
const draft = await save("posts", {
  title: TITLE,
  content: "<p>Small.</p>",
  tags: [tag.id],
});
const post = await save(`posts/${draft.id}`, {
  status: "publish",
  content: "<p>Rare.</p>",
});

// Commenting
await page.goto(post.link);
await page.fill("#comment", COMMENT);
await submit(page, "#submit");
assert.match(await page.innerText(".wp-block-comment-content"), /Qué bonitas/);
await photograph(page, "wordpress-comment");

// Searching, and the other lists
await page.goto("/?s=gulf+RARE");
assert.match(
  await page.innerHTML(".wp-block-post-title"),
  /Vaquitas in the Gulf .*🐬/,
);
assert.doesNotMatch(await fetchText("/?s=gulf+-rare"), /Vaquitas/);
await page.goto("/wp-admin/edit-comments.php?s=que+bonitas");
assert.equal(await page.locator("#the-comment-list tr.comment").count(), 1);
await photograph(page, "wordpress-search");
const month = post.date.slice(0, 7).replace("-", "");
for (
  const list of [
    "?tag=oceano",
    `?m=${month}`,
    "?author=1",
    "?feed=rss2",
    "wp-admin/edit.php",
  ]
) {
  assert.match(await fetchText(`/${list}`), /Vaquitas in the Gulf/, list);
}
assert.match(
  await fetchText("/wp-admin/export.php?download=true&content=all"),
  /bonitas/,
);
for (
  const name of ["index", "edit-tags", "users", "upload", "post-new", "options"]
) {
  await fetchText(`/wp-admin/${name}.php`);
}
assert.match(
  await fetchText("/wp-admin/site-health.php?tab=debug"),
  /max_allowed_packet/,
);
await browser.close();
