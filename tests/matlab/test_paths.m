function test_paths()
    % Every function that takes a file's name finds the home folder at ~, and leaves any other tilde alone.
    variables = {'HOME', 'USERPROFILE'};
    variable = variables{1 + ispc};
    previous = getenv(variable);
    restore = onCleanup(@() setenv(variable, previous));
    home = tempname(pwd);
    mkdir(home);
    setenv(variable, home);

    [V, F] = square_mesh(3);
    frameop.writeMesh('~/square.obj', V, F);
    frameop.writeVtk('~/square.vtu', V, F);
    frameop.writeField('~/square.field', frameop.Field.fromDirections([1 2]));
    assert(all(isfile(fullfile(home, {'square.obj', 'square.vtu', 'square.field'}))));
    [~, G] = frameop.readMesh('~/square.obj');
    assert_equal(G, F);
    assert(isa(frameop.readField('~/square.field'), 'frameop.Field'));
    assert_refused('ioError', '~square.obj', @() frameop.readMesh('~square.obj'));
end
