export { type BigQueryOptions, fromBigQuery, toBigQuery } from './bigquery.js';
export { fromDataSketches, toDataSketches } from './datasketches.js';
export { fromHash4j, type Hash4jOptions, toHash4j } from './hash4j.js';
export { fromPostgres, type PostgresOptions, toPostgres } from './postgres.js';
export { fromRedis, toRedis } from './redis.js';
export { fromTrino, toTrino } from './trino.js';
