export function addressOf(server) {
  const url = process.env[`NUNIQ_TEST_${server}`];
  if (!url) throw new Error(`NUNIQ_TEST_${server} is not set; npm run test:servers starts the servers`);
  return url;
}
