#!/bin/sh
# FORM calls this, since it cannot rename a file or keep a long line whole.
#   results.sh clear [PIECE]     removes earlier results
#   results.sh publish [PIECE]   gives the new ones their names, once they are complete
#   results.sh check             fails if a piece is outdated
set -eu
piece=${2-}

fail() {
  echo "$1" >&2
  exit 1
}

clear_results() {
  case $PWD in
    */process[0-9]*) commit=../.feyngrc.commit ;;
    *) commit=.feyngrc.commit ;;
  esac
  if [ -e .feyngrc.commit ] || [ -e "$commit" ]; then
    fail "grc is renewing this folder, or was killed while it did. Run grc amplitudes again."
  fi
  rm -f result.h integrals.txt forcer/input.h forcer/series.h pysecdec/sums.json ${piece:+"piece.$piece.h"}
  if [ -f sectors.txt ]; then
    awk '!/^#/ { print $2 "/jobs.yaml"; print $2 "/integrals/" $1 ".txt" }' sectors.txt | xargs rm -f
  fi
}

# A comment that tells the pieces of one version of run.frm from those of another.
program_mark() {
  echo "* run.frm: $(cksum < run.frm)"
}

check_results() {
  mark=$(program_mark)
  for file in piece.*.h; do
    if [ -f "$file" ] && [ "$(tail -n 1 "$file")" != "$mark" ]; then
      fail "$file was made before run.frm was changed. Remove it, and make it again."
    fi
  done
}

# FORM does not notice a full disk, so the end of each of its files is checked.
check_end() {
  tail -n 3 "$1" | grep -q "$2" || fail "$1 is cut short. Is the disk full?"
}

# Turns FORM's sum of family(F1,1,1,0) into lines of F1[1,1,0].
list_integrals() {
  tr -d ' \n\\[];' < integrals.new | tr '+' '\n' | sed -n 's/^family(\([^,]*\),\(.*\))$/\1[\2]/p'
}

# Writes a list for each family that occurs, and a job whose ranks cover it.
write_kira_jobs() {
  awk '
    FILENAME == "sectors.txt" {
      if (!/^#/) { names[++count] = $1; home[$1] = $2; r[$1] = $3; s[$1] = 0; row[$1] = $0 }
      next
    }
    {
      size = split($0, field, /[][,]/); name = field[1]; positive = negative = 0
      for (i = 2; i < size; i++) if (field[i] + 0 > 0) positive += field[i]; else negative -= field[i]
      if (positive > r[name] + 0) r[name] = positive
      if (negative > s[name]) s[name] = negative
      if (name != previous) {
        close(list); list = home[name] "/integrals/" name ".txt"; previous = name; occurs[name] = 1
        if (!made[home[name]]++ && system("mkdir -p " home[name] "/integrals")) exit 1
      }
      print >> list
    }
    END {
      for (n = 1; n <= count; n++) {
        name = names[n]
        if (!occurs[name]) continue
        size = split(row[name], field, " "); sectors = field[4]
        for (i = 5; i <= size; i++) sectors = sectors ", " field[i]
        reduce[home[name]] = reduce[home[name]] "        - {topologies: [\"" name "\"], sectors: [" sectors "], r: " r[name] ", s: " s[name] "}\n"
        lists[home[name]] = lists[home[name]] "          - [\"" name "\", integrals/" name ".txt]\n"
      }
      for (folder in reduce) {
        job = folder "/jobs.yaml"
        printf "jobs:\n  - reduce_sectors:\n      reduce:\n%s", reduce[folder] > job
        printf "      select_integrals:\n        select_mandatory_list:\n%s", lists[folder] > job
        printf "      run_initiate: true\n      run_triangular: true\n      run_back_substitution: true\n" > job
        printf "  - kira2form:\n      target:\n%s", lists[folder] > job
      }
    }' sectors.txt integrals.part
}

publish_results() {
  if [ -n "$piece" ]; then
    check_end "piece.$piece.new" "FGMADE \".*x$piece\""
    program_mark >> "piece.$piece.new"
    mv "piece.$piece.new" "piece.$piece.h"
    return
  fi
  check_end result.new ';'
  clear_results
  if [ -f sectors.txt ]; then
    check_end integrals.new ';'
    list_integrals > integrals.part
    write_kira_jobs
    mv integrals.part integrals.txt
    rm integrals.new
  fi
  mv result.new result.h
}

"$1_results"
