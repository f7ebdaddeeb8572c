//! Real dma-bufs, which need a device that has them: lavapipe 24.1 or later with `/dev/udmabuf` will do. On any other
//! device each test checks that they are neither offered nor taken. `VKEGL_TEST_DMA_BUF=1` makes that a failure.

use std::fs::File;
use std::os::fd::{AsRawFd, FromRawFd};
use std::ptr::{null, null_mut};

use harness::*;

use crate::rig::*;

const EXTENSIONS: [&str; 3] =
    ["EGL_EXT_image_dma_buf_import", "EGL_EXT_image_dma_buf_import_modifiers", "EGL_MESA_image_dma_buf_export"];
const SIDE: i32 = 64;

fn fourcc(code: &[u8; 4]) -> i32 {
    i32::from_le_bytes(*code)
}

fn import(attributes: &Attributes) -> Result<Image, u32> {
    Image::create(Display::shared(), null(), egl::LINUX_DMA_BUF_EXT, 0, attributes)
}

fn with_dma_bufs(test: impl FnOnce(&Context)) {
    let context = Display::shared().context();
    let offered = EXTENSIONS.map(|name| context.display.has_extension(name));
    if offered == [true; 3] {
        return test(&context);
    }
    assert_eq!((offered, std::env::var_os("VKEGL_TEST_DMA_BUF")), ([false; 3], None));
    assert_eq!(import(&[]), Err(egl::BAD_PARAMETER));
    assert_eq!(DmaBuf::export(image_of_texture(&context, RED).1).err(), Some(egl::BAD_MATCH));
}

struct DmaBuf {
    file: File,
    fourcc: i32,
    modifier: u64,
    offset: i32,
    pitch: i32,
}

impl DmaBuf {
    /// One that the kernel makes from plain memory, with nothing of Vulkan in it.
    fn from_memory(code: &[u8; 4], offset: i32, pitch: i32) -> Self {
        const UDMABUF_CREATE: u64 = 0x4018_7542;
        let memory = unsafe { File::from_raw_fd(libc::memfd_create(c"pixels".as_ptr(), libc::MFD_ALLOW_SEALING)) };
        let size = ((offset + pitch * SIDE) as u64).next_multiple_of(1 << 16);
        memory.set_len(size).unwrap();
        let (device, request) = (File::open("/dev/udmabuf").unwrap(), [memory.as_raw_fd() as u64, 0, size]);
        let fd = unsafe {
            libc::fcntl(memory.as_raw_fd(), libc::F_ADD_SEALS, libc::F_SEAL_SHRINK);
            libc::ioctl(device.as_raw_fd(), UDMABUF_CREATE as _, request.as_ptr())
        };
        assert!(fd >= 0, "{}", std::io::Error::last_os_error());
        Self { file: unsafe { File::from_raw_fd(fd) }, fourcc: fourcc(code), modifier: 0, offset, pitch }
    }

    fn export(image: Image) -> Result<Self, u32> {
        let display = Display::shared().raw;
        let (mut fourcc, mut planes, mut modifiers) = (0, 0, [0; 4]);
        done(unsafe {
            egl::ExportDMABUFImageQueryMESA(display, image.0 as _, &mut fourcc, &mut planes, modifiers.as_mut_ptr())
        })?;
        assert_eq!(planes, 1);
        let (mut fd, mut pitch, mut offset) = (-1, 0, 0);
        done(unsafe { egl::ExportDMABUFImageMESA(display, image.0 as _, &mut fd, &mut pitch, &mut offset) })?;
        Ok(Self { file: unsafe { File::from_raw_fd(fd) }, fourcc, modifier: modifiers[0], offset, pitch })
    }

    fn attributes(&self, side: i32) -> Vec<(u32, i32)> {
        vec![
            (egl::WIDTH, side),
            (egl::HEIGHT, side),
            (egl::LINUX_DRM_FOURCC_EXT, self.fourcc),
            (egl::DMA_BUF_PLANE0_FD_EXT, self.file.as_raw_fd()),
            (egl::DMA_BUF_PLANE0_OFFSET_EXT, self.offset),
            (egl::DMA_BUF_PLANE0_PITCH_EXT, self.pitch),
            (egl::DMA_BUF_PLANE0_MODIFIER_LO_EXT, self.modifier as i32),
            (egl::DMA_BUF_PLANE0_MODIFIER_HI_EXT, (self.modifier >> 32) as i32),
        ]
    }

    /// The bytes of a linear buffer, from row `y` on.
    fn with_row<R>(&self, y: i32, access: impl FnOnce(&mut [u8]) -> R) -> R {
        let (start, both) = ((self.offset + y * self.pitch) as usize, libc::PROT_READ | libc::PROT_WRITE);
        let length = start + self.pitch as usize;
        unsafe {
            let map = libc::mmap(null_mut(), length, both, libc::MAP_SHARED, self.file.as_raw_fd(), 0);
            assert_ne!(map, libc::MAP_FAILED);
            let result = access(&mut std::slice::from_raw_parts_mut(map.cast(), length)[start..]);
            libc::munmap(map, length);
            result
        }
    }
}

#[test]
fn an_import_shares_memory_in_both_directions() {
    with_dma_bufs(|context| {
        let layouts: [(_, &[u8], &[u8], _, _); 5] = [
            (b"AB24", &[255, 0, 0, 255], &[0, 0, 255, 255], 0, 256),
            (b"AR24", &[0, 0, 255, 255], &[255, 0, 0, 255], 0, 512),
            (b"XR24", &[0, 0, 255, 7], &[255, 0, 0], 4096, 256),
            (b"XB24", &[255, 0, 0, 7], &[0, 0, 255], 0, 256),
            (b"RG16", &[0, 0xF8], &[0x1F, 0], 0, 256),
        ];
        for (code, red, blue, offset, pitch) in layouts {
            let buffer = DmaBuf::from_memory(code, offset, pitch);
            let paint = |row: &mut [u8]| row.chunks_mut(red.len()).for_each(|texel| texel.copy_from_slice(red));
            (SIDE / 2..SIDE).for_each(|y| buffer.with_row(y, paint));
            // With no modifier.
            let image = import(&buffer.attributes(SIDE)[..6]).unwrap();
            image.texture();
            draw_quad();
            assert_eq!((pixel(8, 9), pixel(8, 6)[0]), (RED, 0), "{code:?}");

            image.fill(BLUE);
            unsafe { gl::Finish() };
            assert!(buffer.with_row(SIDE - 1, |row| row.starts_with(blue)), "{code:?}");
            let again = DmaBuf::export(image).unwrap();
            assert_eq!((again.fourcc, again.offset, again.pitch), (buffer.fourcc, offset, pitch));
            image.destroy(context.display).unwrap();
            drop(buffer);
            assert_eq!(shown(), BLUE);
        }
    });
}

#[test]
fn an_exported_texture_or_frame_is_the_same_memory() {
    with_dma_bufs(|context| {
        let (source, image) = image_of_texture(context, GREEN);
        let buffer = DmaBuf::export(image).unwrap();
        assert_eq!(buffer.fourcc, fourcc(b"AB24"));
        let imported = import(&buffer.attributes(4)).unwrap();
        imported.texture();
        assert_eq!(shown(), GREEN);
        imported.fill(BLUE);
        unsafe {
            gl::Finish();
            gl::BindTexture(gl::TEXTURE_2D, source);
        }
        assert_eq!(shown(), BLUE);

        let rig = crate::image_consumer::rig(MAILBOX);
        rig.produce(RED);
        rig.settle();
        import(&DmaBuf::export(rig.stream.add_image().unwrap()).unwrap().attributes(8)).unwrap().texture();
        assert_eq!(shown(), RED);
    });
}

#[test]
fn formats_and_modifiers_are_listed() {
    with_dma_bufs(|context| {
        let (display, mut count) = (context.display.raw, 0);
        let mut formats =
            |room, array| done(unsafe { egl::QueryDmaBufFormatsEXT(display, room, array, &mut count) }).map(|()| count);
        let mut all = vec![0; formats(0, null_mut()).unwrap() as usize];
        assert_eq!([formats(-1, all.as_mut_ptr()), formats(1, null_mut())], [Err(egl::BAD_PARAMETER); 2]);
        assert_eq!((formats(1, all.as_mut_ptr()), all[1]), (Ok(1), 0));
        formats(all.len() as i32, all.as_mut_ptr()).unwrap();
        assert!(all.contains(&fourcc(b"XR24")) && all.contains(&fourcc(b"AR24")));

        let modifiers = |format| {
            let (mut modifiers, mut external, mut count) = ([7; 64], [7; 64], 0);
            let (first, second) = (modifiers.as_mut_ptr(), external.as_mut_ptr());
            done(unsafe { egl::QueryDmaBufModifiersEXT(display, format, 64, first, second, &mut count) })?;
            assert!(external[..count as usize].iter().all(|&only| only == 0) && external[count as usize] == 7);
            Ok(modifiers[..count as usize].contains(&0))
        };
        all.iter().for_each(|&format| assert_eq!(modifiers(format), Ok(true)));
        assert_eq!(modifiers(fourcc(b"NV12")), Err(egl::BAD_PARAMETER));
    });
}

#[test]
fn bad_descriptions_are_refused_and_leave_the_file_open() {
    with_dma_bufs(|context| {
        let buffer = DmaBuf::from_memory(b"AB24", 0, 256);
        let good = buffer.attributes(SIDE);
        for missing in 0..good.len() {
            assert_eq!(import(&[&good[..missing], &good[missing + 1..]].concat()), Err(egl::BAD_PARAMETER));
        }
        for (change, error) in [
            ((egl::WIDTH, 0), egl::BAD_PARAMETER),
            ((egl::RED_SIZE, 0), egl::BAD_PARAMETER),
            ((egl::DMA_BUF_PLANE0_FD_EXT, -1), egl::BAD_PARAMETER),
            ((egl::LINUX_DRM_FOURCC_EXT, fourcc(b"NV12")), egl::BAD_MATCH),
            ((egl::DMA_BUF_PLANE0_MODIFIER_LO_EXT, 0x1234), egl::BAD_MATCH),
            ((egl::DMA_BUF_PLANE1_OFFSET_EXT, 0), egl::BAD_ATTRIBUTE),
            ((egl::SAMPLE_RANGE_HINT_EXT, 0), egl::BAD_ATTRIBUTE),
            ((egl::DMA_BUF_PLANE0_PITCH_EXT, 252), egl::BAD_ACCESS),
            ((egl::DMA_BUF_PLANE0_OFFSET_EXT, -1), egl::BAD_ACCESS),
            ((egl::DMA_BUF_PLANE0_OFFSET_EXT, 1 << 16), egl::BAD_ACCESS),
            ((egl::HEIGHT, 1024), egl::BAD_ACCESS),
        ] {
            assert_eq!(import(&[&good[..], &[change]].concat()), Err(error), "{change:x?}");
        }
        for (raw, buffer) in [(context.raw, 0), (null(), 1)] {
            assert_eq!(
                Image::create(context.display, raw, egl::LINUX_DMA_BUF_EXT, buffer, &good),
                Err(egl::BAD_PARAMETER)
            );
        }
        import(&good).unwrap().destroy(context.display).unwrap();
        assert!(crate::process::is_open(buffer.file.as_raw_fd()));
    });
}
