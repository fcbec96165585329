function compile()
    % Builds the static library with cargo and links it into the gateway, which then needs no other file.
    here = fileparts(mfilename('fullpath'));
    binding = fileparts(fileparts(here));
    root = fileparts(fileparts(binding));
    octave = exist('OCTAVE_VERSION', 'builtin') > 0;

    % Octave on Windows is built with MinGW, and so is what MATLAB builds without Visual Studio.
    msvc = ispc && ~octave && isMicrosoft(mex.getCompilerConfigurations('C++', 'Selected'));
    archive = buildArchive(root, msvc);
    if ispc
        libraries = {'-ladvapi32', '-lbcrypt', '-ldbghelp', '-lkernel32', '-lntdll', '-luserenv', '-lws2_32'};
    elseif ismac
        libraries = {'-liconv'};
    else
        libraries = {'-lpthread', '-ldl'};
    end

    % Built aside and then moved, so that a session that has the old file loaded is not harmed.
    scratch = tempname(here);
    mkdir(scratch);
    previous = cd(scratch);
    cleanup = onCleanup(@() leave(scratch, previous));
    % Relative paths, since mkoctfile splits its arguments at spaces.
    up = '../../..';
    copyfile(archive, scratch);
    [~, name, extension] = fileparts(archive);
    inputs = [{['-I' up '/../../include'], [up '/gateway/gateway.cpp'], [name extension]}, libraries];
    if octave
        [output, status] = mkoctfile('--mex', '-std=c++17', '-o', 'gateway', inputs{:});
        if status ~= 0
            error('frameop:build', 'mkoctfile failed:\n%s', output);
        end
    elseif msvc
        mex('-largeArrayDims', 'COMPFLAGS=$COMPFLAGS /std:c++17', '-output', 'gateway', inputs{:});
    else
        mex('-largeArrayDims', 'CXXFLAGS=$CXXFLAGS -std=c++17', '-output', 'gateway', inputs{:});
    end
    file = ['gateway.' mexext];
    [moved, reason] = movefile(file, fullfile(here, file), 'f');
    if ~moved
        error('frameop:build', 'cannot replace %s (%s); close the sessions that use frameop', file, reason);
    end
    rehash;
    fprintf('Built %s. A session that has already used frameop must be restarted.\n', fullfile(here, file));
end

function archive = buildArchive(root, msvc)
    profile = setting('FRAMEOP_CARGO_PROFILE', 'release');
    folder = setting('CARGO_TARGET_DIR', fullfile(root, 'target'));
    command = sprintf('"%s" build --lib --locked --no-default-features --profile %s', findCargo(), profile);
    command = sprintf('%s --manifest-path "%s" --target-dir "%s"', command, fullfile(root, 'Cargo.toml'), folder);
    if ispc && ~msvc
        triple = 'x86_64-pc-windows-gnu';
        command = [command ' --target ' triple];
        folder = fullfile(folder, triple);
    end
    if isunix && ~ismac
        % MATLAB puts its own, older libraries first, and they break other programs.
        command = ['env -u LD_LIBRARY_PATH ' command];
    end
    if system(command) ~= 0
        error('frameop:build', 'cargo failed. Install Rust from https://rustup.rs, or set CARGO to its path:\n%s', ...
              command);
    end
    if strcmp(profile, 'dev')
        profile = 'debug';
    end
    names = {'libframeop.a', 'frameop.lib'};
    archive = fullfile(folder, profile, names{1 + msvc});
    [~, found] = fileattrib(archive);
    archive = found.Name;
end

function cargo = findCargo()
    % A program that is started from the desktop often lacks rustup's folder on its path.
    home = setting('CARGO_HOME', fullfile(setting('USERPROFILE', getenv('HOME')), '.cargo'));
    cargo = fullfile(home, 'bin', 'cargo');
    if ~isfile(cargo) && ~isfile([cargo '.exe'])
        cargo = 'cargo';
    end
    cargo = setting('CARGO', cargo);
end

function value = setting(name, default)
    value = getenv(name);
    if isempty(value)
        value = default;
    end
end

function answer = isMicrosoft(compiler)
    answer = isempty(compiler) || ~strcmp(compiler(1).Manufacturer, 'GNU');
end

function leave(scratch, previous)
    cd(previous);
    delete(fullfile(scratch, '*'));
    rmdir(scratch);
end
