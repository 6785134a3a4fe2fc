export { type Reportable, type ReportOptions, toHtml } from './to-html.js';
