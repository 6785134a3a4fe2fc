// The page's style. The lines' colours are Okabe and Ito's, which the colour-blind can tell apart.
export const STYLE = `
:root { color-scheme: light dark; --page: #fff; --ink: #1b1f24; --soft: #57606a; --rule: #d8dee4; --pale: #eef1f4; --warn: #fff4d6;
  --c0: #0072b2; --c1: #d55e00; --c2: #009e73; --c3: #cc79a7; --c4: #b87f00; --c5: #444b54; }
@media (prefers-color-scheme: dark) {
  :root { --page: #14181d; --ink: #e6eaef; --soft: #a3adb8; --rule: #353d47; --pale: #252c34; --warn: #3b3012;
    --c0: #56b4e9; --c1: #f0803c; --c2: #2fc79a; --c3: #e29bc4; --c4: #f0e442; --c5: #c9d1d9; }
}
body { max-width: 60rem; margin: 0 auto; padding: 1.5rem 1rem; background: var(--page); color: var(--ink);
  font: 15px/1.5 system-ui, sans-serif; }
h1 { margin: 0 0 .75rem; font-size: 1.5rem; line-height: 1.25; }
h2 { margin: 2rem 0 .5rem; font-size: 1.05rem; }
h1, h2, dd, li, .legend { overflow-wrap: anywhere; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0 1rem; margin: 0; font-size: .9rem; }
dt, figcaption, footer, .note { color: var(--soft); }
dd { margin: 0; }
.warnings { margin: 1rem 0 0; padding: .5rem .9rem; border-radius: 6px; background: var(--warn); }
.warnings h2 { margin: 0; font-size: 1em; }
.warnings ul { margin: 0; padding-left: 1.1rem; }
figure { margin: 1.5rem 0 0; }
h2 + figure { margin-top: 0; }
figcaption, .note { margin: .4rem 0; font-size: .85rem; }
.picture { overflow-x: auto; }
.picture > svg { max-width: none; }
.legend { display: flex; flex-wrap: wrap; align-items: center; gap: .1rem 1rem; margin-bottom: .4rem; font-size: .85rem; }
.legend svg { display: inline; margin-right: .35rem; vertical-align: middle; }
.ramp { width: 8rem; height: .7rem; margin: 0 -.6rem; border-radius: 2px; }
[role=tooltip] { position: absolute; max-width: min(22rem, 80vw); padding: .3rem .6rem; border: 1px solid var(--soft); border-radius: 4px;
  background: var(--page); font-size: .8rem; white-space: pre-wrap; overflow-wrap: anywhere; pointer-events: none; }
.table { max-height: 70vh; overflow: auto; }
table { border-collapse: collapse; font-size: .85rem; font-variant-numeric: tabular-nums; }
th, td { padding: .2rem min(.7rem, 1.2vw); text-align: right; white-space: pre; }
.long { min-width: 8rem; white-space: pre-wrap; overflow-wrap: anywhere; }
th { position: sticky; top: 0; background: var(--pale); }
tbody tr { border-bottom: 1px solid var(--rule); }
footer { margin-top: 2rem; font-size: .8rem; }
footer pre { white-space: pre-wrap; }
@media print { .table { max-height: none; } }
`;
