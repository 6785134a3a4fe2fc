// Zip files by Python's zipfile, which the build needs anyway.
import { execFileSync } from 'node:child_process';

const SCRIPT = `
import base64, io, json, sys, zipfile
job = json.load(sys.stdin)
if job.get('isLong'): zipfile.ZIP64_LIMIT = zipfile.ZIP_FILECOUNT_LIMIT = 0
# A pipe cannot seek, so sizes then follow the data.
out = sys.stdout.buffer if job.get('isStreamed') else io.BytesIO()
with zipfile.ZipFile(out, 'w', job.get('method', 8)) as archive:
    archive.comment = job.get('comment', '').encode()
    for name, content in job['members']:
        with archive.open(name, 'w', force_zip64=job.get('isLong', False)) as member: member.write(base64.b64decode(content))
if not job.get('isStreamed'): sys.stdout.buffer.write(out.getvalue())
`;

export function zipOf(contents, options = {}) {
  const members = Object.entries(contents).map(([name, content]) => [name, Buffer.from(content).toString('base64')]);
  return execFileSync('python3', ['-c', SCRIPT], {
    input: JSON.stringify({ members, ...options }),
    maxBuffer: 2 ** 28,
  });
}
