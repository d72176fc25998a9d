//! The virtual monitor's own memory, so that it outlasts a reload as a real one would.

use latido_simulator::{Card, VirtualFlash};

use super::{Store, StoreError};

const SEED: &str = "bench/seed";
const SECTORS: &str = "bench/sector/";

impl Store {
    /// The card and flash of this computer's virtual monitor, which is made on first use.
    pub async fn virtual_monitor(&self) -> Result<(Card, VirtualFlash), StoreError> {
        let seed = self
            .get_json(SEED)
            .await?
            .map_or_else(|| latido_vault::random().map(u64::from_le_bytes), Ok)?;
        self.write(vec![self.seal_json(SEED.into(), &seed)?]).await?;
        let flash = VirtualFlash::default();
        for (number, bytes) in
            self.list(SECTORS, |number, bytes| Some((number.parse().ok()?, bytes))).await?.items
        {
            flash.restore(number, &bytes);
        }
        Ok((Card::new(seed), flash))
    }

    /// Saves sectors as [`VirtualFlash::take_changes`] gives them.
    pub async fn save_sectors(&self, sectors: &[(usize, Vec<u8>)]) -> Result<(), StoreError> {
        let entry = |(number, bytes): &(usize, Vec<u8>)| match format!("{SECTORS}{number}") {
            name if bytes.is_empty() => Ok((name, Vec::new())),
            name => self.seal(name, bytes),
        };
        self.write(sectors.iter().map(entry).collect::<Result<_, _>>()?).await
    }
}
