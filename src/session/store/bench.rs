//! What virtual devices remember, so that they outlast a reload as real ones would.

use latido_protocol::DeviceKind;
use latido_simulator::{Card as PairingCard, VirtualFlash};

use super::{Store, StoreError};

const SEED: &str = "bench/seed";
pub(super) const SECTORS: &str = "bench/sector/";

impl Store {
    /// The card of this computer's virtual device of a kind, which is made on first use.
    pub async fn virtual_card(&self, kind: DeviceKind) -> Result<PairingCard, StoreError> {
        let seed = self
            .get_json(SEED)
            .await?
            .map_or_else(|| latido_vault::random().map(u64::from_le_bytes), Ok)?;
        self.write(vec![self.seal_json(SEED.into(), &seed)?]).await?;
        Ok(PairingCard::new(seed ^ u64::from(kind.0 ^ DeviceKind::MONITOR.0)))
    }

    /// The virtual monitor's flash, as it was last saved.
    pub async fn virtual_flash(&self) -> Result<VirtualFlash, StoreError> {
        let flash = VirtualFlash::default();
        for (number, bytes) in
            self.list(SECTORS, |number, bytes| Some((number.parse().ok()?, bytes))).await?.items
        {
            flash.restore(number, &bytes);
        }
        Ok(flash)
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
