//! The numbers of the keys, named as in GeoTIFF 1.0 without the suffix `GeoKey`, and the values that they share.

pub(super) const GT_MODEL_TYPE: u16 = 1024;
pub(super) const GT_RASTER_TYPE: u16 = 1025;

pub(super) const GEOGRAPHIC_TYPE: u16 = 2048;
pub(super) const GEOG_GEODETIC_DATUM: u16 = 2050;
pub(super) const GEOG_PRIME_MERIDIAN: u16 = 2051;
pub(super) const GEOG_ANGULAR_UNITS: u16 = 2054;
pub(super) const GEOG_ELLIPSOID: u16 = 2056;
pub(super) const GEOG_SEMI_MAJOR_AXIS: u16 = 2057;
pub(super) const GEOG_SEMI_MINOR_AXIS: u16 = 2058;
pub(super) const GEOG_INV_FLATTENING: u16 = 2059;
pub(super) const GEOG_PRIME_MERIDIAN_LONG: u16 = 2061;
pub(super) const GEOG_TOWGS84: u16 = 2062;

pub(super) const PROJECTED_CS_TYPE: u16 = 3072;
pub(super) const PCS_CITATION: u16 = 3073;
pub(super) const PROJECTION: u16 = 3074;
pub(super) const PROJ_COORD_TRANS: u16 = 3075;
pub(super) const PROJ_LINEAR_UNITS: u16 = 3076;
pub(super) const PROJ_LINEAR_UNIT_SIZE: u16 = 3077;
pub(super) const PROJ_STD_PARALLEL_1: u16 = 3078;
pub(super) const PROJ_STD_PARALLEL_2: u16 = 3079;
pub(super) const PROJ_AZIMUTH_ANGLE: u16 = 3094;
pub(super) const PROJ_RECTIFIED_GRID_ANGLE: u16 = 3096;

// Each of these has a key for a natural origin, a false origin or a centre, and programs mix them up.
pub(super) const ANY_LONGITUDE: [u16; 4] = [3080, 3084, 3088, 3095];
pub(super) const ANY_LATITUDE: [u16; 3] = [3081, 3085, 3089];
pub(super) const ANY_EASTING: [u16; 3] = [3082, 3086, 3090];
pub(super) const ANY_NORTHING: [u16; 3] = [3083, 3087, 3091];
pub(super) const ANY_SCALE: [u16; 2] = [3092, 3093];

pub(super) const VERTICAL_CS_TYPE: u16 = 4096;
pub(super) const VERTICAL_UNITS: u16 = 4099;

// The values of `GT_MODEL_TYPE`.
pub(super) const MODEL_PROJECTED: u16 = 1;
pub(super) const MODEL_GEOGRAPHIC: u16 = 2;
pub(super) const MODEL_GEOCENTRIC: u16 = 3;
/// The value of `GT_RASTER_TYPE` for a grid whose tie point is the corner of a cell.
pub(super) const PIXEL_IS_AREA: u16 = 1;
/// In place of a code: other keys spell the thing out.
pub(super) const USER_DEFINED: u16 = 32767;

/// The TIFF tag in which keys keep their fractions.
pub(super) const DOUBLE_PARAMS_TAG: u16 = 34736;
/// The TIFF tag in which keys keep their text.
pub(super) const ASCII_PARAMS_TAG: u16 = 34737;
