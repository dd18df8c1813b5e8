#!/usr/bin/env bash
# The same as `grc slurm`. Set GRC if grc is not on the PATH.
grc=$(command -v "${GRC:-grc}") || { echo "cannot find ${GRC:-grc}; set GRC" >&2 && exit 2; }
exec "$grc" slurm "$@"
