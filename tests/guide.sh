# shellcheck shell=bash
# Sourced by the scripts that run a guide's code.

# guide_code FILE LANGUAGE [NUMBER]: prints that fenced block of a Markdown file, or all of them in the language.
guide_code() {
  awk -v fence='```'"$2" -v wanted="${3:-0}" '
    $0 == "```" { inside = 0 }
    inside { print; found = 1 }
    $0 == fence { count++; inside = wanted == 0 || wanted == count }
    END { exit !found }' "$1"
}

# write_square FILE: a unit square of 12 x 12 vertices, as OFF.
write_square() {
  awk 'BEGIN {
    n = 12; print "OFF"; print n * n, 2 * (n - 1) ^ 2, 0
    for (v = 0; v < n * n; v++) print v % n / (n - 1), int(v / n) / (n - 1), 0
    for (v = 0; v < n * (n - 1); v++) if (v % n < n - 1) { print 3, v, v + 1, v + n + 1; print 3, v, v + n + 1, v + n }
  }' >"$1"
}
