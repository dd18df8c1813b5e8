#!/usr/bin/env bash
# Submits one grc run to Slurm: an array of shards that requeue themselves, and a job that merges them.
set -euo pipefail

usage() {
  cat >&2 <<EOF
usage: $0 -n SHARDS -o OUTPUT [-w SECONDS] [SBATCH-OPTION...] -- [GRC-ARGUMENT...]

  -n SHARDS   the size of the job array
  -o OUTPUT   the merged file; parts and logs go to the folder OUTPUT.parts
  -w SECONDS  how long before its time limit a shard saves and requeues itself (default 120)

Options for sbatch take the form --name=value. Set GRC if grc is not on the PATH.
EOF
  exit 2
}

# Runs grc in the background, so that Slurm's warning can be passed on to it.
run_shard() {
  local grc=$1 folder=$2 shards=$3 shard=$SLURM_ARRAY_TASK_ID warned='' status=0
  shift 3
  "$grc" "$@" --shard "$shard/$shards" --resume -o "$folder/$shard.part" &
  local child=$!
  trap 'warned=yes; kill -USR1 "$child" 2>/dev/null || true' USR1
  # On preemption or cancellation grc gets SIGTERM itself; the script only has to outlive it.
  trap true TERM
  while kill -0 "$child" 2>/dev/null; do
    wait "$child" || true
  done
  wait "$child" || status=$?
  if [ "$status" -ne 0 ] && [ -n "$warned" ]; then
    scontrol requeue "${SLURM_ARRAY_JOB_ID}_$shard"
  fi
  exit "$status"
}

run_merge() {
  local grc=$1 folder=$2 shards=$3 output=$4 parts=() shard
  for ((shard = 1; shard <= shards; shard++)); do
    parts+=("$folder/$shard.part")
  done
  exec "$grc" merge -o "$output" -- "${parts[@]}"
}

submit() {
  local shards='' output='' warning=120 options=() grc folder array merge
  while [ "${1-}" != -- ]; do
    case ${1-} in
      -n) shards=${2-} && shift ;;
      -o) output=${2-} && shift ;;
      -w) warning=${2-} && shift ;;
      --?*) options+=("$1") ;;
      *) usage ;;
    esac
    shift || usage
  done
  shift
  [[ $shards =~ ^[1-9][0-9]*$ && $warning =~ ^[0-9]+$ && -n $output ]] || usage
  grc=$(command -v "${GRC:-grc}") || { echo "cannot find ${GRC:-grc}; set GRC" >&2 && exit 2; }
  grc=$(realpath "$grc")
  folder=$output.parts
  mkdir -p -- "$folder"
  # In the name of a log, Slurm reads % as a pattern.
  local logs=${folder//%/%%}
  array=$(sbatch --parsable --job-name=grc --array="1-$shards" --requeue --signal="B:USR1@$warning" \
    --open-mode=append --output="$logs/%a.log" "${options[@]}" "$0" shard "$grc" "$folder" "$shards" "$@")
  merge=$(sbatch --parsable --job-name=grc-merge --dependency="afterok:${array%%;*}" --kill-on-invalid-dep=yes \
    --output="$logs/merge.log" "${options[@]}" "$0" merge "$grc" "$folder" "$shards" "$output")
  echo "shards: job ${array%%;*}, merge: job ${merge%%;*}, logs in $folder"
}

case ${1-} in
  shard) run_shard "${@:2}" ;;
  merge) run_merge "${@:2}" ;;
  *) submit "$@" ;;
esac
