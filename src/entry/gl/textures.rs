//! Textures and samplers.

use super::arguments::{Size, delete, generate, rect};
use super::entry_points;
use crate::gles::enums::{PixelFormat, PixelType, Storage2D, Target2D, Target3D, TextureKind};
use crate::gles::{Input, Output, Pixels};

entry_points! { |gl, shared|
    core shared glGenTextures(count: Size, names: Output<u32>)
        => generate(count, names, || gl.generate_texture(shared));
    core shared glDeleteTextures(count: Size, names: Input<u32>)
        => delete(count, names, |name| gl.delete_texture(shared, name))?;
    core shared glIsTexture(name: u32) -> u8 => gl.is_texture(shared, name);
    core shared glBindTexture(kind: TextureKind, name: u32) => gl.bind_texture(shared, kind, name)?;
    core local glActiveTexture(unit: u32) => gl.set_active_texture(unit)?;

    core shared glTexParameteri(kind: TextureKind, name: u32, value: i32)
        => gl.set_texture(shared, kind, name, value.into())?;
    core shared glTexParameterf(kind: TextureKind, name: u32, value: f32)
        => gl.set_texture(shared, kind, name, value.into())?;
    core shared glTexParameteriv(kind: TextureKind, name: u32, value: Input<i32>)
        => gl.set_texture(shared, kind, name, value.first()?.into())?;
    core shared glTexParameterfv(kind: TextureKind, name: u32, value: Input<f32>)
        => gl.set_texture(shared, kind, name, value.first()?.into())?;
    core shared glGetTexParameteriv(kind: TextureKind, name: u32, data: Output<i32>)
        => data.answer(gl.get_texture(shared, kind, name)?);
    core shared glGetTexParameterfv(kind: TextureKind, name: u32, data: Output<f32>)
        => data.answer(gl.get_texture(shared, kind, name)?);

    core shared glTexImage2D(
        target: Target2D, level: Size, internal: u32, width: Size, height: Size, border: i32,
        format: PixelFormat, ty: PixelType, data: Input<u8>,
    ) => {
        let size = ([width, height, 1], border);
        gl.texture_image(shared, (target.into(), level), internal, size, Pixels(format, ty, data))?
    };
    core shared glTexImage3D | glTexImage3DOES(
        target: Target3D, level: Size, internal: u32, width: Size, height: Size, depth: Size, border: i32,
        format: PixelFormat, ty: PixelType, data: Input<u8>,
    ) => {
        let size = ([width, height, depth], border);
        gl.texture_image(shared, (target.into(), level), internal, size, Pixels(format, ty, data))?
    };
    core shared glTexSubImage2D(
        target: Target2D, level: Size, x: Size, y: Size, width: Size, height: Size,
        format: PixelFormat, ty: PixelType, data: Input<u8>,
    ) => {
        let region = ([x, y, 0], [width, height, 1]);
        gl.texture_sub_image(shared, (target.into(), level), region, Pixels(format, ty, data))?
    };
    core shared glTexSubImage3D | glTexSubImage3DOES(
        target: Target3D, level: Size, x: Size, y: Size, z: Size, width: Size, height: Size, depth: Size,
        format: PixelFormat, ty: PixelType, data: Input<u8>,
    ) => {
        let region = ([x, y, z], [width, height, depth]);
        gl.texture_sub_image(shared, (target.into(), level), region, Pixels(format, ty, data))?
    };

    core shared glCompressedTexImage2D(
        target: Target2D, level: Size, format: u32, width: Size, height: Size, border: i32,
        length: Size, data: Input<u8>,
    ) => gl.compressed_image(shared, (target.into(), level), format, ([width, height, 1], border), (length, data))?;
    core shared glCompressedTexImage3D | glCompressedTexImage3DOES(
        target: Target3D, level: Size, format: u32, width: Size, height: Size, depth: Size, border: i32,
        length: Size, data: Input<u8>,
    ) => gl.compressed_image(shared, (target.into(), level), format, ([width, height, depth], border), (length, data))?;
    core shared glCompressedTexSubImage2D(
        target: Target2D, level: Size, x: Size, y: Size, width: Size, height: Size,
        format: u32, length: Size, data: Input<u8>,
    ) => {
        let region = ([x, y, 0], [width, height, 1]);
        gl.compressed_sub_image(shared, (target.into(), level), region, format, (length, data))?
    };
    core shared glCompressedTexSubImage3D | glCompressedTexSubImage3DOES(
        target: Target3D, level: Size, x: Size, y: Size, z: Size, width: Size, height: Size, depth: Size,
        format: u32, length: Size, data: Input<u8>,
    ) => {
        let region = ([x, y, z], [width, height, depth]);
        gl.compressed_sub_image(shared, (target.into(), level), region, format, (length, data))?
    };

    core shared glCopyTexImage2D(
        target: Target2D, level: Size, format: u32, x: i32, y: i32, width: Size, height: Size, border: i32,
    ) => gl.copy_image(shared, (target.into(), level), format, rect(x, y, width, height), border)?;
    core shared glCopyTexSubImage2D(
        target: Target2D, level: Size, to_x: Size, to_y: Size, x: i32, y: i32, width: Size, height: Size,
    ) => gl.copy_sub_image(shared, (target.into(), level), [to_x, to_y, 0], rect(x, y, width, height))?;
    core shared glCopyTexSubImage3D | glCopyTexSubImage3DOES(
        target: Target3D, level: Size, to_x: Size, to_y: Size, to_z: Size, x: i32, y: i32, width: Size, height: Size,
    ) => gl.copy_sub_image(shared, (target.into(), level), [to_x, to_y, to_z], rect(x, y, width, height))?;

    core shared glTexStorage2D | glTexStorage2DEXT(
        target: Storage2D, levels: Size, format: u32, width: Size, height: Size,
    ) => gl.texture_storage(shared, target.into(), levels, format, [width, height, 1])?;
    core shared glTexStorage3D | glTexStorage3DEXT(
        target: Target3D, levels: Size, format: u32, width: Size, height: Size, depth: Size,
    ) => gl.texture_storage(shared, target.into(), levels, format, [width, height, depth])?;
    core shared glGenerateMipmap(kind: TextureKind) => gl.generate_mipmap(shared, kind)?;
    extension shared glEGLImageTargetTexture2DOES(kind: TextureKind, image: usize)
        => gl.import_texture(shared, kind, image)?;
    extension shared glAcquireTexturesANGLE(count: u32, names: Input<u32>, layouts: Input<u32>)
        => gl.acquire_textures(shared, names.slice(count as usize)?, layouts.slice(count as usize)?)?;
    extension local glReleaseTexturesANGLE(count: u32, names: Input<u32>, layouts: Output<u32>)
        => _ = layouts.fill(gl.release_textures(names.slice(count as usize)?)?);

    core shared glGenSamplers(count: Size, names: Output<u32>)
        => generate(count, names, || gl.generate_sampler(shared));
    core shared glDeleteSamplers(count: Size, names: Input<u32>)
        => delete(count, names, |name| gl.delete_sampler(shared, name))?;
    core shared glIsSampler(name: u32) -> u8 => gl.is_sampler(shared, name);
    core shared glBindSampler(unit: u32, name: u32) => gl.bind_sampler(shared, unit, name)?;
    core shared glSamplerParameteri(sampler: u32, name: u32, value: i32)
        => gl.set_sampler(shared, sampler, name, value.into())?;
    core shared glSamplerParameterf(sampler: u32, name: u32, value: f32)
        => gl.set_sampler(shared, sampler, name, value.into())?;
    core shared glSamplerParameteriv(sampler: u32, name: u32, value: Input<i32>)
        => gl.set_sampler(shared, sampler, name, value.first()?.into())?;
    core shared glSamplerParameterfv(sampler: u32, name: u32, value: Input<f32>)
        => gl.set_sampler(shared, sampler, name, value.first()?.into())?;
    core shared glGetSamplerParameteriv(sampler: u32, name: u32, data: Output<i32>)
        => data.answer(gl.get_sampler(shared, sampler, name)?);
    core shared glGetSamplerParameterfv(sampler: u32, name: u32, data: Output<f32>)
        => data.answer(gl.get_sampler(shared, sampler, name)?);
}
