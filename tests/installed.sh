#!/usr/bin/env bash
# Install the package outside the checkout, from a wheel and from a git URL (the last commit), and use it.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

"$checkout/.venv/bin/python" -m venv environment
PATH="$scratch/environment/bin:$PATH"
export PIP_QUIET=1 PIP_DISABLE_PIP_VERSION_CHECK=1

pip wheel --no-deps --wheel-dir dist "$checkout"

for source in dist/*.whl "git+file://$checkout"; do
    pip install -c "$checkout/constraints.txt" "$source"
    siteperiod lab work --copy-only
    diff -r -x .ipynb_checkpoints "$checkout/notebooks/papers" work/papers
    siteperiod analyze work/sites/zhang_zhao.csv --json >analysis.json
    # Zhang & Zhao (2018), Table 3.
    python -c 'import json; assert round(json.load(open("analysis.json"))["first_peak"]["amplification"], 3) == 5.354'
    siteperiod reproduce
    pip uninstall --yes siteperiod-core
    rm -r work results
    echo "Works when installed from $source"
done
