//! Where a tenant's URL may lead. The server calls it from inside the operator's network, so it must not
//! lead back into that network.

use std::net::{IpAddr, Ipv4Addr};

/// Networks and the lengths of their prefixes, from IANA's registries of special-purpose addresses.
const SPECIAL_V4: [([u8; 4], u32); 14] = [
    ([0, 0, 0, 0], 8),
    ([10, 0, 0, 0], 8),
    ([100, 64, 0, 0], 10),
    ([127, 0, 0, 0], 8),
    ([169, 254, 0, 0], 16),
    ([172, 16, 0, 0], 12),
    ([192, 0, 0, 0], 24),
    ([192, 0, 2, 0], 24),
    ([192, 88, 99, 0], 24),
    ([192, 168, 0, 0], 16),
    ([198, 18, 0, 0], 15),
    ([198, 51, 100, 0], 24),
    ([203, 0, 113, 0], 24),
    ([224, 0, 0, 0], 3),
];

pub fn is_public(address: IpAddr) -> bool {
    match address.to_canonical() {
        IpAddr::V4(address) => SPECIAL_V4.iter().all(|&(network, prefix)| {
            (address.to_bits() ^ u32::from_be_bytes(network)) >> (32 - prefix) != 0
        }),
        IpAddr::V6(address) => match address.segments() {
            // A NAT64 address stands for the IPv4 address in its last 32 bits.
            [0x64, 0xff9b, 0, 0, 0, 0, ..] => is_public(Ipv4Addr::from_bits(address.to_bits() as u32).into()),
            // The ranges for tunnels, which can lead anywhere, and for documentation.
            [0x2001, 0..0x200 | 0xdb8, ..] | [0x2002, ..] | [0x3fff, 0..0x1000, ..] => false,
            [first, ..] => (0x2000..0x4000).contains(&first),
        },
    }
}

/// The most characters in a URL, a user name, a client id or a secret.
pub const SETTING_LIMIT: usize = 1_000;

#[cfg(test)]
mod tests {
    use super::is_public;

    #[test]
    fn loopback_private_and_link_local_addresses_are_not_public_however_they_are_written() {
        let special = "0.0.0.0 127.0.0.1 127.255.0.9 10.1.2.3 172.16.0.1 172.31.255.255 192.168.0.1 169.254.0.1 \
            100.64.0.1 224.0.0.1 255.255.255.255 :: ::1 fe80::1 fc00::1 fd12::1 ff02::1 ::ffff:127.0.0.1 \
            ::ffff:10.0.0.1 ::10.0.0.1 64:ff9b::10.0.0.1 64:ff9b:1::1 2002:7f00:1:: 2001::1";
        let public = "9.255.255.255 11.0.0.0 172.15.255.255 172.32.0.0 223.255.255.255 2a00::1 ::ffff:11.0.0.1 64:ff9b::11.0.0.1";
        for (addresses, expected) in [(special, false), (public, true)] {
            for address in addresses.split_whitespace() {
                assert_eq!(is_public(address.parse().unwrap()), expected, "{address}");
            }
        }
    }
}
