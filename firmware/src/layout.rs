//! Where things lie in each board's flash. `docs/develop/hardware.md` explains the map.
//!
//! Nothing here may ever move, or a new image would lose what an older one stored. The images'
//! build script reads this file too, so it depends on nothing.

use core::ops::Range;

/// The addresses of one board's flash.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    /// The image that runs.
    pub image: Range<u32>,
    /// Where the next image waits. It is a page longer than `image`, or empty on a board that
    /// takes no updates.
    pub spare: Range<u32>,
    /// The instrument's own data.
    pub storage: Range<u32>,
    /// What every instrument keeps about itself.
    pub journal: Range<u32>,
    /// The page that holds the device's identity.
    pub provisioning: u32,
}

impl Layout {
    /// The bootloader of an nRF52840.
    pub const BOOTLOADER: Range<u32> = 0..0x4000;
    /// The page in which the bootloader notes how far an update has come.
    pub const BOOT_STATE: Range<u32> = 0x4000..0x5000;

    /// The monitor on an nRF52840. Its recordings get all that two images leave.
    pub const MONITOR_NRF52840: Self = Self {
        image: 0x5000..0x4_D000,
        spare: 0x4_D000..0x9_6000,
        storage: 0x9_6000..0xF_D000,
        ..Self::OTHER_NRF52840
    };

    /// The other four instruments.
    pub const OTHER_NRF52840: Self = Self {
        image: 0x5000..0x6_5000,
        spare: 0x6_5000..0xC_6000,
        storage: 0xF_0000..0xF_D000,
        journal: 0xF_D000..0xF_F000,
        provisioning: 0xF_F000,
    };

    /// The monitor on an nRF52832, which has no room for a second image.
    pub const MONITOR_NRF52832: Self = Self {
        image: 0..0x3_9000,
        spare: 0..0,
        storage: 0x3_9000..0x7_F000,
        journal: 0..0,
        provisioning: 0x7_F000,
    };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_parts_share_a_page() {
        for layout in [Layout::MONITOR_NRF52840, Layout::OTHER_NRF52840, Layout::MONITOR_NRF52832] {
            let Layout { image, spare, storage, journal, provisioning } = layout;
            let mut parts = vec![storage, journal, provisioning..provisioning + 4096];
            if !spare.is_empty() {
                assert_eq!(spare.len(), image.len() + 4096);
                parts.extend([Layout::BOOTLOADER, Layout::BOOT_STATE]);
            }
            parts.extend([image, spare]);
            parts.sort_by_key(|part| (part.start, part.end));
            assert!(parts.iter().all(|part| (part.start | part.end).is_multiple_of(4096)));
            assert!(parts.is_sorted_by(|low, high| low.end <= high.start), "{parts:x?}");
        }
    }

    #[test]
    fn what_release_0_1_stored_is_where_it_was() {
        let (monitor, handheld) = (Layout::MONITOR_NRF52832, Layout::OTHER_NRF52840);
        assert_eq!((monitor.storage, monitor.provisioning), (0x3_9000..0x7_F000, 0x7_F000));
        assert_eq!((handheld.storage.start, handheld.provisioning), (0xF_0000, 0xF_F000));
    }
}
