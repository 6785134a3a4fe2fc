// The access logs of AWS's load balancers and of S3. AWS adds fields at the end, so older lines lack some.
import type { LogColumn, LogField, LogForm } from './template.js';

/**
 * A field is written by its name. `#name` is a number, `"name"` may be quoted, `[name]` is in brackets, and `*name` is anything.
 * `a:b` is an address and a port, and a name that ends in Z is a time in UTC. Those after the `|` may be missing.
 */
const LOGS: [title: string, line: RegExp, fields: string][] = [
  [
    "an Application Load Balancer's log",
    /^[a-z\d]{2,8} \d{4}-\d\d-\d\dT\S+ app\/\S+ \S+ \S+ -?\d/,
    `type time elb host:port target:target_port #request_processing_time #target_processing_time #response_processing_time
    #status #target_status_code #received_bytes #bytes "request" "agent" | ssl_cipher ssl_protocol target_group_arn "trace_id"
    "domain_name" "chosen_cert_arn" matched_rule_priority request_creation_time "actions_executed" "redirect_url" "error_reason"
    "target_port_list" "target_status_code_list" "classification" "classification_reason" "conn_trace_id"`,
  ],
  [
    "a Classic Load Balancer's log",
    /^\d{4}-\d\d-\d\dT\S+Z \S+ \S+:\d+ \S+( -?[\d.]+){3}( [\d-]+){4} "/,
    `time elb host:port backend:backend_port #request_processing_time #backend_processing_time #response_processing_time
    #status #backend_status_code #received_bytes #bytes "request" | "agent" ssl_cipher ssl_protocol`,
  ],
  [
    "a Network Load Balancer's log",
    /^tls \d\.\d \d{4}-\d\d-\d\dT\S+ net\/\S+ /,
    `type version timeZ elb listener host:port destination:destination_port #connection_time #tls_handshake_time #received_bytes
    #bytes | incoming_tls_alert chosen_cert_arn chosen_cert_serial tls_cipher tls_protocol_version tls_named_group domain_name
    alpn_fe_protocol alpn_be_protocol *alpn_client_preference_list tls_connection_creation_time`,
  ],
  [
    'an S3 access log',
    /^\S+ \S+ \[\d\d\/\w+\/\d{4}:[^\]]+\] \S+ \S+ \S+ [A-Z][A-Z\d]+\.\S+ \S+ ("|- )/,
    `bucket_owner bucket [time] host user request_id operation key "request" #status error_code #bytes #object_size #total_time
    #turn_around_time "referer" "agent" | "version_id" host_id signature_version cipher_suite authentication_type host_header
    tls_version access_point_arn acl_required`,
  ],
];

// What AWS's own pages and Athena's tables call the columns that have an access log's names.
const OTHER_NAMES: Record<string, string[]> = {
  host: ['client_ip', 'remote_ip'],
  port: ['client_port'],
  user: ['requester'],
  status: ['elb_status_code', 'http_status'],
  bytes: ['sent_bytes', 'bytes_sent'],
  agent: ['user_agent'],
};

const HOLDINGS: Record<string, LogField['holds']> = {
  '#': 'number',
  '"': 'quotable',
  '[': 'anything',
  '*': 'anything',
};

function columnsOf(name: string, field: number): LogColumn[] {
  const [address, port] = name.split(':');
  const as = (portions: [string, LogColumn['portion']][]): LogColumn[] =>
    portions.map(([name, portion]) => ({ name, field, portion }));
  if (name === 'request')
    return as([
      ['method', 'method'],
      ['path', 'path'],
      ['protocol', 'protocol'],
    ]);
  if (name.endsWith('Z')) return as([[name.slice(0, -1), 'inUtc']]);
  return as(
    port === undefined
      ? [[name, 'whole']]
      : [
          [address, 'address'],
          [port, 'port'],
        ],
  );
}

function formOf(title: string, written: string): LogForm {
  const all = written.split(/\s+/);
  const words = all.filter((word) => word !== '|');
  const fields = words.map(
    (word, i): LogField => ({
      name: word.replace(/[#"[\]*]/g, ''),
      holds: HOLDINGS[word[0]] ?? 'word',
      after: word.endsWith(']') ? '] ' : words[i + 1]?.startsWith('[') ? ' [' : ' ',
    }),
  );
  const field = fields.findIndex(({ name }) => name === 'request');
  const extras: LogColumn[] =
    field === -1
      ? []
      : [
          { name: 'request', field, portion: 'whole' },
          { name: 'url', field, portion: 'target' },
        ];
  const columns = fields.flatMap(({ name }, position) => columnsOf(name, position));
  extras.push(...columns.flatMap((column) => (OTHER_NAMES[column.name] ?? []).map((name) => ({ ...column, name }))));
  return { title, start: '', fields, required: all.indexOf('|'), columns, extras, escaping: 'default' };
}

/** `fits` says whether the first lines are of a pattern. */
export function awsForm(fits: (line: RegExp) => boolean): LogForm | undefined {
  const log = LOGS.find(([, line]) => fits(line));
  return log && formOf(log[0], log[2]);
}
