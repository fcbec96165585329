% BUILD  Build frameop's MEX file, in MATLAB or Octave, and put frameop on the path.
%   It needs Rust (https://rustup.rs) and a C++17 compiler. In later sessions, ADDPATH of this folder is enough.
%
%   The environment variables CARGO, CARGO_TARGET_DIR and FRAMEOP_CARGO_PROFILE name another cargo, build folder
%   or profile.

addpath(fileparts(mfilename('fullpath')));
frameop.internal.compile();
