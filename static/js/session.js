// Lets a page carry on after its user has signed in again, and never as anyone else.
export const UNREACHABLE = { message: "Invup could not be reached. Check your connection and try again." };
export const BROKEN = { message: "Something went wrong. Try again." };
export const SIGNED_OUT = { message: "Your session has ended. Sign in, then come back to this tab.", signIn: true };
const SOMEONE_ELSE = { message: "Someone else is signed in now. Sign out in a new tab, and sign in as yourself.", signIn: true };
export const RENEWED = { message: "Your session or access had changed. Try again." };
const GIVE_UP_AFTER_MS = 15_000;

export const csrfHeaders = () => JSON.parse(document.body.getAttribute("hx-headers"));

export function askServer() {
  return fetch(document.body.dataset.session, { signal: AbortSignal.timeout(GIVE_UP_AFTER_MS) })
    .then((response) => response.json())
    .catch(() => null);
}

/** Takes the current CSRF token, which every sign-in changes. Resolves to the obstacle, if there is one. */
export async function renewSession() {
  if (!document.body.dataset.user) return null;
  const session = await askServer();
  if (!session) return UNREACHABLE;
  if (!session.user) return SIGNED_OUT;
  if (session.user !== document.body.dataset.user) return SOMEONE_ELSE;
  document.body.setAttribute("hx-headers", JSON.stringify({ ...csrfHeaders(), "X-CSRFToken": session.csrf_token }));
  for (const input of document.getElementsByName("csrfmiddlewaretoken")) input.value = session.csrf_token;
  return null;
}

/** What kept a request from being heard, or null if it got a real answer. `header` reads the answer's headers. */
export function obstacleIn(status, header) {
  if (status === 0) return UNREACHABLE;
  if (header("X-Signed-Out")) return SIGNED_OUT;
  if (status >= 500) return BROKEN;
  // A refusal by role comes as plain text, and a stale CSRF token as a page.
  return status === 403 && !header("Content-Type")?.startsWith("text/plain") ? RENEWED : null;
}

/** A stale token has several causes, and only the server knows which. */
export const explain = async (obstacle) => (obstacle === RENEWED && (await renewSession())) || obstacle;
