function test_pages()
    % The guide's code, the help text and the demo.
    guide;
    assert_equal(size(colours), [144 3]);
    assert(all(colours(:) >= 0 & colours(:) <= 1) && issparse(A) && isfile('result.vtu'));
    assert_equal(paths{2}([1 end], :), V([144 1], :), 1e-12);

    for file = dir(fullfile(fileparts(which('build')), '+frameop', '*.m'))'
        name = file.name(1:end - 2);
        if ~strcmp(name, 'Contents')
            assert(~isempty(strfind(help(['frameop.' name]), upper(name))), name);
            assert(~isempty(strfind(help('frameop.Contents'), [' ' name ' '])), name);
        end
    end

    % Without a display Octave draws with gnuplot, and warns of all that gnuplot lacks.
    warning('off', 'all');
    set(0, 'DefaultFigureVisible', 'off');
    frameop.demo();
    assert_equal(numel(findobj(gcf, 'Type', 'patch')), 6);
    if exist('OCTAVE_VERSION', 'builtin')
        print('-dpngcairo', '-S1050,700', '-F:4', 'demo.png');
    end
end
