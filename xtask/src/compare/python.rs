//! The peers' virtual environment.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

pub(super) struct Python {
    interpreter: PathBuf,
    script: PathBuf,
}

impl Python {
    /// Makes the environment in `folder` if it is not there, and installs the peers.
    pub(super) fn install(folder: &Path) -> Result<Self> {
        let (environment, peers) = (folder.join("venv"), crate::root().join("xtask/peers"));
        let interpreter =
            environment.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
        if !interpreter.exists() {
            let made = Command::new("python3").args(["-m", "venv"]).arg(&environment).status();
            ensure!(
                made.context("the peers need python3")?.success(),
                "cannot make a virtual environment"
            );
        }
        let mut pip = Command::new(&interpreter);
        pip.args(["-m", "pip", "install", "--quiet", "-r"]).arg(peers.join("requirements.txt"));
        ensure!(pip.status()?.success(), "cannot install the peers");
        Ok(Self { interpreter, script: peers.join("peers.py") })
    }

    pub(super) fn run(&self, job: &Value) -> Result<Value> {
        let mut command = Command::new(&self.interpreter);
        // Let OpenBLAS choose its best kernels.
        command.arg(&self.script).env_remove("OPENBLAS_CORETYPE").env_remove("OPENBLAS_L2_SIZE");
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        child.stdin.take().context("no pipe to the peer")?.write_all(job.to_string().as_bytes())?;
        let output = child.wait_with_output()?;
        ensure!(output.status.success(), "the peer {} failed", job["peer"]);
        Ok(serde_json::from_slice(&output.stdout)?)
    }
}
