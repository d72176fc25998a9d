# Runs the boards' images in Renode. Sourced after rust.sh and peers.sh.
# shellcheck shell=bash

RENODE_VERSION=1.16.1
RENODE_ENV=$TOOLS/renode

# Debian has no Renode, and conda-forge does.
install_renode() {
    compgen -G "$RENODE_ENV/conda-meta/renode-cli-$RENODE_VERSION-*.json" >/dev/null && return 0
    have micromamba ||
        die "Renode is installed with micromamba. Get that as https://mamba.readthedocs.io says, then run this again"
    say "Installing Renode in $RENODE_ENV, which takes 1 GB"
    micromamba create --quiet --yes --prefix "$RENODE_ENV" --override-channels --channel conda-forge "renode-cli=$RENODE_VERSION"
}

# Its arguments go to pytest.
test_in_renode() {
    build_programs
    PATH=$RENODE_ENV/bin:$PATH CONDA_PREFIX=$RENODE_ENV DOTNET_ROOT=$RENODE_ENV/lib/dotnet \
        LD_LIBRARY_PATH=$RENODE_ENV/lib "$PEERS_ENV/bin/pytest" tests/renode "$@"
}
