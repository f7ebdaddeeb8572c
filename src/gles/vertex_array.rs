//! Vertex array objects, and the current values of attributes.

use super::Context;
use super::buffer::Buffer;
use super::client::Input;
use super::enums::BufferTarget;
use super::error::{Result, ensure, unknown_parameter};
use super::share::{Key, Ref, name_of, unbind};
use super::token as gl;
use super::value::Values;
use crate::render::{Attribute, ClientMemory, Component, Data, Dirty, MAX_ATTRIBUTES, Reading, VertexFormat};

/// The value of an attribute whose array is disabled.
#[derive(Clone, Copy)]
pub enum Constant {
    Float([f32; 4]),
    Int([i32; 4]),
    Uint([u32; 4]),
}

impl Constant {
    /// Fills up missing components from (0, 0, 0, 1).
    pub fn padded(components: &[f32]) -> Self {
        let mut value = [0.0, 0.0, 0.0, 1.0];
        value[..components.len()].copy_from_slice(components);
        Self::Float(value)
    }

    pub(super) fn bits(self) -> [u32; 4] {
        match self {
            Self::Float(value) => bytemuck::cast(value),
            Self::Int(value) => bytemuck::cast(value),
            Self::Uint(value) => value,
        }
    }
}

#[derive(Default)]
pub struct VertexArray {
    arrays: [Array; MAX_ATTRIBUTES],
    pub elements: Option<Ref<Buffer>>,
}

struct Array {
    enabled: bool,
    format: VertexFormat,
    /// As it was given, though only some types heed it.
    normalized: bool,
    /// As it was given, where 0 stands for tight packing.
    stride: u32,
    divisor: u32,
    /// An offset into `buffer`, or the address of `client`.
    pointer: usize,
    buffer: Option<Ref<Buffer>>,
    /// Absent too once the buffer is deleted, so that its offset is never taken for an address.
    client: Option<ClientMemory>,
}

impl Default for Array {
    fn default() -> Self {
        let format = VertexFormat { component: Component::F32, count: 4, reading: Reading::Scaled };
        Self {
            enabled: false,
            format,
            normalized: false,
            stride: 0,
            divisor: 0,
            pointer: 0,
            buffer: None,
            client: None,
        }
    }
}

fn packed_stride(format: VertexFormat) -> u32 {
    let component_bytes = match format.component {
        Component::I8 | Component::U8 | Component::I2101010 | Component::U2101010 => 1,
        Component::I16 | Component::U16 | Component::F16 => 2,
        Component::I32 | Component::U32 | Component::Fixed | Component::F32 => 4,
    };
    component_bytes * u32::from(format.count)
}

impl VertexArray {
    /// The array at a location, if it is enabled and has data.
    #[inline]
    pub fn attribute<'a>(&'a self, key: &'a Key, location: usize) -> Option<Attribute<'a>> {
        let array = self.arrays.get(location).filter(|array| array.enabled)?;
        let data = match &array.buffer {
            Some(buffer) => Data::Buffer(&buffer.get(key).storage, array.pointer),
            None => Data::Client(array.client?),
        };
        let stride = if array.stride == 0 { packed_stride(array.format) } else { array.stride };
        Some(Attribute::Array { data, format: array.format, stride, divisor: array.divisor })
    }

    pub fn enabled_buffers(&self) -> impl Iterator<Item = &Ref<Buffer>> {
        self.arrays.iter().filter(|array| array.enabled).filter_map(|array| array.buffer.as_ref())
    }

    pub fn detach(&mut self, buffer: &Ref<Buffer>) {
        self.arrays.iter_mut().for_each(|array| unbind(&mut array.buffer, buffer));
        unbind(&mut self.elements, buffer);
    }
}

pub(super) fn attribute_index(index: u32) -> Result<usize> {
    ensure!((index as usize) < MAX_ATTRIBUTES, InvalidValue, "there is no attribute {index}");
    Ok(index as usize)
}

impl Context {
    pub fn generate_vertex_array(&mut self) -> u32 {
        self.vertex_arrays.names.generate()
    }

    pub fn is_vertex_array(&self, name: u32) -> bool {
        self.vertex_arrays.names.contains(name)
    }

    pub fn delete_vertex_array(&mut self, name: u32) {
        self.vertex_arrays.names.remove(name);
        if self.vertex_array == name {
            self.vertex_array = 0;
            self.dirty |= Dirty::VERTICES;
        }
    }

    pub fn bind_vertex_array(&mut self, name: u32) -> Result {
        let names = &mut self.vertex_arrays.names;
        ensure!(name == 0 || names.is_used(name), InvalidOperation, "vertex array {name} was not generated");
        names.bind(name, Box::default);
        if std::mem::replace(&mut self.vertex_array, name) != name {
            self.dirty |= Dirty::VERTICES;
        }
        Ok(())
    }

    fn array(&self, index: u32) -> Result<&Array> {
        Ok(&self.vertex_arrays.bound(self.vertex_array).arrays[attribute_index(index)?])
    }

    fn array_mut(&mut self, index: u32) -> Result<&mut Array> {
        self.dirty |= Dirty::VERTICES;
        Ok(&mut self.vertex_arrays.bound_mut(self.vertex_array).arrays[attribute_index(index)?])
    }

    pub fn set_array_enabled(&mut self, index: u32, enabled: bool) -> Result {
        self.array_mut(index).map(|array| array.enabled = enabled)
    }

    pub fn set_array_divisor(&mut self, index: u32, divisor: u32) -> Result {
        self.array_mut(index).map(|array| array.divisor = divisor)
    }

    pub fn set_array(
        &mut self,
        index: u32,
        (count, component, reading): (i32, Component, Reading),
        stride: u32,
        pointer: Input<u8>,
    ) -> Result {
        attribute_index(index)?;
        let packed = matches!(component, Component::I2101010 | Component::U2101010);
        let fractional = matches!(component, Component::Fixed | Component::F16 | Component::F32);
        ensure!((1..=4).contains(&count), InvalidValue, "an attribute cannot have {count} components");
        ensure!(reading != Reading::Integer || !packed && !fractional, InvalidEnum, "{component:?} is not an integer");
        ensure!(!packed || count == 4, InvalidOperation, "a packed attribute has 4 components");
        let buffer = self.buffer_binding(BufferTarget::Array).clone();
        let client = (buffer.is_none() && !pointer.is_null()).then(|| pointer.memory());
        ensure!(client.is_none() || self.vertex_array == 0, InvalidOperation, "a vertex array object needs buffers");

        let normalized = reading == Reading::Normalized;
        let reading = if fractional { Reading::Scaled } else { reading };
        let format = VertexFormat { component, count: count as u8, reading };
        let array = self.array_mut(index)?;
        *array = Array { format, normalized, stride, pointer: pointer.address(), buffer, client, ..*array };
        Ok(())
    }

    pub fn set_constant(&mut self, index: u32, value: Constant) -> Result {
        self.constants[attribute_index(index)?] = value;
        self.dirty |= Dirty::VERTICES;
        Ok(())
    }

    pub fn get_attribute(&self, index: u32, parameter: u32) -> Result<Values> {
        let array = self.array(index)?;
        Ok(match parameter {
            gl::VERTEX_ATTRIB_ARRAY_ENABLED => array.enabled.into(),
            gl::VERTEX_ATTRIB_ARRAY_SIZE => array.format.count.into(),
            gl::VERTEX_ATTRIB_ARRAY_TYPE => array.format.component.into(),
            gl::VERTEX_ATTRIB_ARRAY_NORMALIZED => array.normalized.into(),
            gl::VERTEX_ATTRIB_ARRAY_INTEGER => (array.format.reading == Reading::Integer).into(),
            gl::VERTEX_ATTRIB_ARRAY_STRIDE => array.stride.into(),
            gl::VERTEX_ATTRIB_ARRAY_DIVISOR => array.divisor.into(),
            gl::VERTEX_ATTRIB_ARRAY_BUFFER_BINDING => name_of(&array.buffer).into(),
            gl::CURRENT_VERTEX_ATTRIB => match self.constants[index as usize] {
                Constant::Float(value) => Values::from_iter(value),
                Constant::Int(value) => Values::from_iter(value),
                Constant::Uint(value) => Values::from_iter(value),
            },
            _ => return Err(unknown_parameter(parameter)),
        })
    }

    pub fn get_attribute_pointer(&self, index: u32, parameter: u32) -> Result<usize> {
        let array = self.array(index)?;
        if parameter == gl::VERTEX_ATTRIB_ARRAY_POINTER { Ok(array.pointer) } else { Err(unknown_parameter(parameter)) }
    }
}
