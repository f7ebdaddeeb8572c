//! The formats of vertex arrays, and their conversion where the device cannot read one.

use ash::vk;

use crate::vulkan::Device;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Component {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    /// 16.16 fixed point.
    Fixed,
    F16,
    F32,
    /// Four components in one word, x in the low bits.
    I2101010,
    U2101010,
}

/// How a shader sees integer components.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    Scaled,
    Normalized,
    Integer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VertexFormat {
    pub component: Component,
    pub count: u8,
    pub reading: Reading,
}

impl Component {
    /// The size of the unit that must be aligned.
    pub(super) fn bytes(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 | Self::F16 => 2,
            _ => 4,
        }
    }

    fn is_packed(self) -> bool {
        matches!(self, Self::I2101010 | Self::U2101010)
    }

    fn is_signed(self) -> bool {
        matches!(self, Self::I8 | Self::I16 | Self::I32 | Self::I2101010)
    }
}

impl VertexFormat {
    pub fn bytes(self) -> usize {
        if self.component.is_packed() { 4 } else { self.component.bytes() * usize::from(self.count) }
    }

    /// The type of shader input that may read this.
    pub(super) fn kind(self) -> essl::ScalarKind {
        match (self.reading, self.component.is_signed()) {
            (Reading::Integer, true) => essl::ScalarKind::Int,
            (Reading::Integer, false) => essl::ScalarKind::Uint,
            _ => essl::ScalarKind::Float,
        }
    }

    /// Vulkan numbers its formats by layout, and within a layout always in the same order.
    pub(super) fn to_vk(self) -> Option<vk::Format> {
        use vk::Format as F;
        let bytes = [F::R8_UNORM, F::R8G8_UNORM, F::R8G8B8_UNORM, F::R8G8B8A8_UNORM];
        let shorts = [F::R16_UNORM, F::R16G16_UNORM, F::R16G16B16_UNORM, F::R16G16B16A16_UNORM];
        let words = [F::R32_UINT, F::R32G32_UINT, F::R32G32B32_UINT, F::R32G32B32A32_UINT];
        let signed = i32::from(self.component.is_signed());
        let step = signed
            + match self.reading {
                Reading::Normalized => 0,
                Reading::Scaled => 2,
                Reading::Integer => 4,
            };
        let (layouts, step) = match self.component {
            Component::I8 | Component::U8 => (bytes, step),
            Component::I16 | Component::U16 => (shorts, step),
            Component::I2101010 | Component::U2101010 => ([F::A2B10G10R10_UNORM_PACK32; 4], step),
            Component::F16 => (shorts, 6),
            Component::F32 => (words, 2),
            Component::I32 | Component::U32 if self.reading == Reading::Integer => (words, signed),
            Component::I32 | Component::U32 | Component::Fixed => return None,
        };
        Some(F::from_raw(layouts[usize::from(self.count) - 1].as_raw() + step))
    }

    /// Widens one vertex to the bits of four floats, or of four integers.
    pub(super) fn widen(self, vertex: &[u8]) -> [u32; 4] {
        let one = if self.reading == Reading::Integer { 1 } else { 1f32.to_bits() };
        let mut wide = [0, 0, 0, one];
        for (index, word) in wide.iter_mut().enumerate().take(self.count.into()) {
            *word = self.component_at(vertex, index);
        }
        wide
    }

    fn component_at(self, vertex: &[u8], index: usize) -> u32 {
        let size = self.component.bytes();
        let (unit, shift, bits) = match self.component.is_packed() {
            true => (&vertex[..4], 10 * index, if index == 3 { 2 } else { 10 }),
            false => (&vertex[index * size..][..size], 0, 8 * size),
        };
        let mut bytes = [0; 8];
        bytes[..size].copy_from_slice(unit);
        let raised = u64::from_le_bytes(bytes) >> shift << (64 - bits);
        let signed = self.component.is_signed();
        let value = if signed { raised as i64 >> (64 - bits) } else { (raised >> (64 - bits)) as i64 };
        let float = match (self.component, self.reading) {
            (Component::F32, _) | (_, Reading::Integer) => return value as u32,
            (Component::F16, _) => half::f16::from_bits(value as u16).to_f32(),
            (Component::Fixed, _) => value as i32 as f32 / 65536.0,
            (_, Reading::Scaled) => value as f32,
            (_, Reading::Normalized) => {
                (value as f64 / ((1u64 << (bits - usize::from(signed))) - 1) as f64).max(-1.0) as f32
            }
        };
        float.to_bits()
    }
}

/// The Vulkan formats that a device reads from vertex buffers, as a bit for each.
pub(super) struct VertexSupport(u128);

impl VertexSupport {
    pub fn of(device: &Device) -> Self {
        let is_read = |&raw: &i32| {
            let (instance, format) = (&device.instance.raw, vk::Format::from_raw(raw));
            // SAFETY: the format is one of Vulkan 1.0.
            let properties = unsafe { instance.get_physical_device_format_properties(device.adapter.raw, format) };
            properties.buffer_features.contains(vk::FormatFeatureFlags::VERTEX_BUFFER)
        };
        let all = vk::Format::R8_UNORM.as_raw()..=vk::Format::R32G32B32A32_SFLOAT.as_raw();
        Self(all.filter(is_read).fold(0, |set, raw| set | 1 << raw))
    }

    pub fn native(&self, format: VertexFormat) -> Option<vk::Format> {
        format.to_vk().filter(|raw| self.0 >> raw.as_raw() & 1 == 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn floats(component: Component, count: u8, reading: Reading, vertex: &[u8]) -> [f32; 4] {
        VertexFormat { component, count, reading }.widen(vertex).map(f32::from_bits)
    }

    #[test]
    fn widening_follows_the_rules_of_each_reading() {
        assert_eq!(floats(Component::I8, 2, Reading::Normalized, &[0x80, 0x7f]), [-1.0, 1.0, 0.0, 1.0]);
        assert_eq!(floats(Component::U16, 1, Reading::Scaled, &[0xff, 0xff]), [65535.0, 0.0, 0.0, 1.0]);
        assert_eq!(floats(Component::Fixed, 1, Reading::Scaled, &(-98304i32).to_le_bytes())[0], -1.5);
        let packed: u32 = 0x3ff | 5 << 10 | 0x200 << 20 | 2 << 30;
        assert_eq!(floats(Component::I2101010, 4, Reading::Scaled, &packed.to_le_bytes()), [-1.0, 5.0, -512.0, -2.0]);
    }

    #[test]
    fn formats_have_their_vulkan_twins() {
        let twin = |component, count, reading| VertexFormat { component, count, reading }.to_vk();
        assert_eq!(twin(Component::I8, 3, Reading::Scaled), Some(vk::Format::R8G8B8_SSCALED));
        assert_eq!(twin(Component::U16, 4, Reading::Integer), Some(vk::Format::R16G16B16A16_UINT));
        assert_eq!(twin(Component::F16, 2, Reading::Scaled), Some(vk::Format::R16G16_SFLOAT));
        assert_eq!(twin(Component::I32, 1, Reading::Normalized), None);
    }
}
