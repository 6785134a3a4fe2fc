export const HELP = `nuniq counts distinct values, and how sets overlap, in a few kilobytes.

Usage:
  nuniq [count] [FILE...]              count lines or columns; standard input if no FILE, or for -
  nuniq overlap A B                    compare two data files or saved sketches
  nuniq merge FILE... [--save OUT]     unite saved sketches, maps or windows
  nuniq info FILE                      describe a saved file
  nuniq convert FILE --from X --to Y --save OUT
                                       between nuniq, redis, postgres, datasketches and hash4j
  nuniq worker --redis URL [--root DIR]
                                       serve count --redis, reading only under DIR (default: here)

Reading (count, overlap):
  -c, --column NAME     a column or dotted JSON path; repeatable (default: all)
      --by NAME         count for each value of this column
      --format F        lines, csv, tsv or ndjson (default: from the extension); gzip is detected
      --delimiter C     default: comma, semicolon, tab or pipe, whichever the file uses
      --header N        the header is on line N (default: found)
      --no-header       there is none; columns are 1, 2, 3...
      --no-quotes       a quote is an ordinary character
      --encoding E      default: UTF-8, UTF-16 or Windows-1252, whichever the file uses
      --trim            remove white space around values
      --ignore-case     put values in lower case
      --skip-bad-rows   go on past malformed rows, and report how many
      --max-groups N    default: 10000000
      --threads N       default: the number of cores, up to 8

The sketch:
      --sketch S        ull (default) or hll
  -p, --precision P     4 to 26 (default: 14, which is 16 KB and 0.6 % error)
      --hash H          xxh3 (default), redis, postgres or datasketches
      --seed N          for xxh3

Output:
      --json            print JSON, with bounds
      --confidence C    of the bounds (default: 0.95)
      --method M        overlap: ml (default) or inclusion-exclusion
      --save FILE       write the sketch, atomically
  -h, --help            --version

Many machines (count, worker):
      --redis URL       --queue NAME     --root DIR
      --shard-bytes N   count: split larger files (default: 268435456)
      --wait-ms N       count: give up after this long with no worker (default: 10000)
      --stall-ms N      worker: when a dead worker's job is taken over (default: 30000)

convert also takes --sketch, --hash and --seed for --from hash4j, and --regwidth, --expthresh
and --no-sparseon for --to postgres.

Exit status: 0, or 1 for bad input, or 2 for bad usage.
`;
