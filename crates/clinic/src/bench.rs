//! What this computer's virtual devices remember, so that they outlast a reload as real ones would.

use crate::{Clinic, Error, Result, name::Kind};

impl Clinic {
    /// The number from which they get their serials and codes. It is made on first use.
    pub async fn bench_seed(&self) -> Result<u64> {
        let name = Kind::BenchSeed.name(&[]);
        let _turn = self.turn().await;
        if let Some(seed) = self.store().get_json(&name).await? {
            return Ok(seed);
        }
        let (seed, mut batch) = (u64::from_le_bytes(latido_vault::random()?), self.batch());
        batch.put_json(&name, &seed)?;
        batch.commit().await.map(|()| seed)
    }

    /// The virtual monitor's sectors of flash, by number.
    pub async fn bench_sectors(&self) -> Result<Vec<(usize, Vec<u8>)>> {
        let folder = Kind::BenchSector.name(&[]);
        let sectors = self
            .store()
            .list(&folder, |name, bytes| Ok((name.id(0).parse().or(Err(Error::Damaged))?, bytes)));
        Ok(sectors.await?.items)
    }

    /// A sector with no bytes has been erased.
    pub async fn save_bench_sectors(&self, sectors: &[(usize, Vec<u8>)]) -> Result<()> {
        let mut batch = self.batch();
        for (number, bytes) in sectors {
            match Kind::BenchSector.name(&[&number.to_string()]) {
                name if bytes.is_empty() => batch.remove(&name),
                name => batch.put_bytes(&name, bytes)?,
            }
        }
        batch.commit().await
    }

    /// The virtual generator's EEPROM. Empty if it has never been written.
    pub async fn bench_eeprom(&self) -> Result<Vec<u8>> {
        Ok(self.store().get(&Kind::BenchEeprom.name(&[])).await?.unwrap_or_default())
    }

    /// Replaces all of it.
    pub async fn save_bench_eeprom(&self, image: &[u8]) -> Result<()> {
        let mut batch = self.batch();
        batch.put_bytes(&Kind::BenchEeprom.name(&[]), image)?;
        batch.commit().await
    }
}
