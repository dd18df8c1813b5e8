#!/usr/bin/env bash
# A job of `grc slurm`. Its one argument is added to the index of its task in the array.
set -euo pipefail

# supervise NAME CHECKPOINT COMMAND... runs the command, and passes Slurm's warning on to it.
# After a warning it requeues the job, unless the checkpoint has stood still twice in a row.
supervise() {
  local stalls=$1.stalls checkpoint=$2 warned='' status=0 before child
  shift 2
  progress() { cat -- "$checkpoint" "$checkpoint.terms" 2>/dev/null | cksum || true; }
  before=$(progress)
  "$@" &
  child=$!
  trap 'warned=yes; kill -USR1 "$child" 2>/dev/null || true' USR1
  # On preemption or cancellation grc gets SIGTERM itself; the script only has to outlive it.
  trap true TERM
  while kill -0 "$child" 2>/dev/null; do
    wait "$child" || true
  done
  wait "$child" || status=$?
  if [ "$status" -eq 0 ] || [ -z "$warned" ]; then
    rm -f -- "$stalls"
    return "$status"
  elif [ "$(progress)" != "$before" ]; then
    rm -f -- "$stalls"
  elif [ -e "$stalls" ]; then
    rm -f -- "$stalls"
    echo "error: no progress in two attempts, so this job is not requeued;" \
      "raise its time limit, or lower grc slurm's --warning" >&2
    return 1
  else
    : >"$stalls"
  fi
  scontrol requeue "${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}"
  return "$status"
}
