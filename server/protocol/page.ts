/** The frame of the panel's page and the report's. Its policy allows the one style and the one script, and nothing else. */
export function lockedPage(
  title: string,
  allowed: { style: string; script: string },
  { head, body }: { head: string; body: string },
): string {
  const policy = `default-src 'none'; base-uri 'none'; form-action 'none'; style-src ${allowed.style}; script-src ${allowed.script}`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
${head}
</head>
${body}
</html>
`;
}
