#!/bin/sh
# Removes the ground roll from a survey as a Slurm job array, then merges the parts: slurm.sh IN OUT.sgy SHARDS [sbatch options]
# Run it again after a failure, and only the unfinished shards are redone. nativeseis must be on the PATH.
set -eu
[ $# -ge 3 ] || { echo "usage: $0 IN OUT.sgy SHARDS [sbatch options]" >&2; exit 2; }
export IN="$1" OUT="$2" SHARDS="$3" PARTS="$2.parts-$3"
shift 3
mkdir -p "$PARTS"

array=$(sbatch --parsable --array="0-$((SHARDS - 1))" --output="$PARTS/%a.log" "$@" --wrap \
  'nativeseis groundroll "$IN" "$PARTS/$SLURM_ARRAY_TASK_ID.sgy" --shard "$SLURM_ARRAY_TASK_ID/$SHARDS" --threads "${SLURM_CPUS_PER_TASK:-1}"')
sbatch --dependency="afterok:${array%%;*}" --kill-on-invalid-dep=yes --output="$PARTS/merge.log" "$@" --wrap \
  'nativeseis merge "$PARTS"/*.sgy --out "$OUT"'
