//! A pool's definition as the bytes that both databases hold.

use super::checksum::{Checksum, checksum};
use super::format::{Stored, v1, v3};
use super::{Error, PoolKey};
use crate::pool::{Definition, Profile};

/// Goes before the slots of a pool that version 1 would get wrong. No slots start with it, so that
/// version fails to read them.
const VERSION_2: u8 = 2;

pub const SMALL_SLOTS_BYTES: u32 = 64 << 10;

fn write_profile(profile: &Profile) -> Result<String, Error> {
    serde_json::to_string(&v3::Profile::store(profile)).map_err(Error::corrupt)
}

fn read_profile(json: &[u8]) -> Result<Profile, Error> {
    serde_json::from_slice(json).map(v3::Profile::load).map_err(Error::corrupt)
}

/// A profile and its checksum, ready to store.
pub fn encode_profile(key: PoolKey, profile: &Profile) -> Result<(String, Checksum), Error> {
    let json = write_profile(profile)?;
    let checksum = checksum(&[key.0], &[profile.id.as_bytes(), json.as_bytes()]);
    Ok((json, checksum))
}

/// A definition, ready to store.
#[derive(Debug, Clone)]
pub struct PoolRow {
    pub(super) id: String,
    pub(super) profile: String,
    pub(super) slots: Vec<u8>,
}

impl PoolRow {
    pub fn encode(definition: &Definition) -> Result<Self, Error> {
        let start = if definition.profile.format() > 1 { vec![VERSION_2] } else { Vec::new() };
        Ok(Self {
            id: definition.profile.id.clone(),
            profile: write_profile(&definition.profile)?,
            slots: postcard::to_extend(&v1::Slots::store(&definition.slots), start)
                .map_err(Error::corrupt)?,
        })
    }

    /// For `profile_checksum` and `definition_checksum`. Lists need only the first, and so never
    /// read the slots.
    pub(super) fn checksums(&self, key: PoolKey) -> (Checksum, Checksum) {
        let profile = self.profile.as_bytes();
        (
            checksum(&[key.0], &[self.id.as_bytes(), profile]),
            checksum(&[key.0], &[profile, &self.slots]),
        )
    }
}

/// What a list reads of a pool, not yet checked.
pub struct ProfileRow {
    pub key: PoolKey,
    pub id: Vec<u8>,
    pub profile: Vec<u8>,
    pub checksum: Vec<u8>,
    pub slots_bytes: usize,
}

/// A stored pool, short of its slots and events.
#[derive(Debug)]
pub struct Listing {
    pub id: String,
    pub key: PoolKey,
    /// An error here is damage to this pool alone.
    pub profile: Result<Profile, Error>,
    pub slots_bytes: usize,
}

impl From<ProfileRow> for Listing {
    fn from(row: ProfileRow) -> Self {
        let profile = if row.checksum == checksum(&[row.key.0], &[&row.id, &row.profile]) {
            read_profile(&row.profile)
        } else {
            Err(Error::corrupt("its settings fail their checksum"))
        };
        let id = String::from_utf8_lossy(&row.id).into_owned();
        Self { id, key: row.key, profile, slots_bytes: row.slots_bytes }
    }
}

/// What a load reads of a pool, not yet checked.
pub struct DefinitionRow {
    pub profile: Vec<u8>,
    pub slots: Vec<u8>,
    pub checksum: Vec<u8>,
}

impl DefinitionRow {
    pub fn decode(&self, key: PoolKey) -> Result<Definition, Error> {
        if self.checksum != checksum(&[key.0], &[&self.profile, &self.slots]) {
            return Err(Error::corrupt("its definition fails its checksum"));
        }
        let slots = self.slots.strip_prefix(&[VERSION_2]).unwrap_or(&self.slots);
        let slots: v1::Slots = postcard::from_bytes(slots).map_err(Error::corrupt)?;
        Ok(Definition::as_created(read_profile(&self.profile)?, slots.load()))
    }
}
