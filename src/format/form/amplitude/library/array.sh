#!/bin/sh
# Submit this with sbatch, and run `make` when all its jobs have ended.
# Slurm limits the size of an array, so a task may have several pieces.
#SBATCH --array=1-@TASKS@
seq -f 'piece.%.0f.h' "$SLURM_ARRAY_TASK_ID" @TASKS@ @PIECES@ | xargs make -k
