// The page as one file: its style, its script, and the report as compressed JSON.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { packagePath } from '../../package-path.js';
import { byteSize } from '../../text/format.js';
import { creditOf, summaryOf } from '../draw/wording.js';
import { toPayload } from '../payload.js';
import type { Rendered } from '../renderer.js';
import type { Report } from '../report.js';
import { escaped } from './markup.js';

const MOST_BYTES = 5_000_000;

const asset = (name: string): string => readFileSync(packagePath('dist', 'report', name), 'utf8');

export function renderPage(report: Report): Rendered {
  const script = asset('page.js');
  const hash = createHash('sha256').update(script).digest('base64');
  const policy = `default-src 'none'; script-src 'sha256-${hash}'; style-src 'unsafe-inline'; font-src data:; img-src data:`;
  const bytes = Buffer.from(`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escaped(report.title)}</title>
<link rel="icon" href="data:,">
<style>${asset('page.css')}</style>
</head>
<body>
<header><h1>${escaped(report.title)}</h1><p>${escaped(summaryOf(report))}</p></header>
<main aria-busy="true"><noscript>This report needs JavaScript. It uses no network.</noscript></main>
<footer>${escaped(creditOf(report))}</footer>
<script type="application/gzip" id="report">${gzipSync(toPayload(report), { level: 4 }).toString('base64')}</script>
<script>${script}</script>
</body>
</html>
`);
  const clusters = report.views.reduce((sum, view) => sum + view.clusters.length, 0);
  const warning = `The report takes ${byteSize(bytes.length)}, since it lists ${clusters} clusters. Fewer values of k or fewer groups make it smaller.`;
  return { bytes, warnings: bytes.length > MOST_BYTES ? [warning] : [] };
}
