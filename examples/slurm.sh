#!/bin/sh
# Removes the ground roll from a survey as a Slurm job array, then merges the parts:
#   slurm.sh IN OUT.sgy SHARDS [sbatch options]
# Run it again after a failure, and only the unfinished shards are redone. nativeseis must be on the PATH.
set -eu
[ $# -ge 3 ] || { echo "usage: $0 IN OUT.sgy SHARDS [sbatch options]" >&2; exit 2; }
program=$(command -v nativeseis) || { echo "$0: nativeseis is not on the PATH" >&2; exit 1; }

absolute() {
  case $1 in
    /*) printf '%s' "$1" ;;
    *) printf '%s' "$PWD/$1" ;;
  esac
}

# A job may get no environment and another folder, so every name is written into its command in full.
quoted() {
  printf "'%s'" "$(absolute "$1" | sed "s/'/'\\\\''/g")"
}

in=$1 out=$2 shards=$3
parts=$(absolute "$out.parts-$shards")
shift 3
mkdir -p "$parts"

task='$SLURM_ARRAY_TASK_ID'
clean="$(quoted "$program") groundroll $(quoted "$in") $(quoted "$parts")/$task.sgy --shard $task/$shards"
array=$(sbatch --parsable --array="0-$((shards - 1))" --output="$parts/%a.log" "$@" \
  --wrap "$clean --threads \${SLURM_CPUS_PER_TASK:-1}")

# The merge is one job that waits for the array, so the user's --array and --dependency are not for it.
skip=no
for option in "$@"; do
  shift
  case $skip:$option in
    yes:*) skip=no ;;
    *:-a | *:--array | *:-d | *:--dependency) skip=yes ;;
    *:-a?* | *:--array=* | *:-d?* | *:--dependency=*) ;;
    *) set -- "$@" "$option" ;;
  esac
done
unset SBATCH_ARRAY_INX
sbatch --dependency="afterok:${array%%;*}" --kill-on-invalid-dep=yes --output="$parts/merge.log" "$@" \
  --wrap "$(quoted "$program") merge $(quoted "$parts")/*.sgy --out $(quoted "$out")"
