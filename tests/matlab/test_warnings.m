function test_warnings()
    % Each warning has a kind, which can be read and given a state, and all still answer to frameop:warning.
    V = [0 0; 1 0; 1 1; 0 0; 1 1; 0 1];
    F = [1 2 3; 4 5 6];
    frameop.takeWarnings();
    printed = printed_by(V, F);
    [~, identifier] = lastwarn();
    assert(strcmp(identifier, 'frameop:warning') && ~isempty(strfind(printed, 'weld')), printed);
    taken = frameop.takeWarnings();
    assert_equal(sort({taken.kind}), {'disconnected', 'openSeam'});
    assert_equal(regexp(taken(strcmp({taken.kind}, 'openSeam')).message, '^4 boundary vertices'), 1);
    assert(isempty(frameop.takeWarnings()));

    warning('off', 'frameop:warning');
    assert(isempty(printed_by(V, F)));
    % This one calls the gateway again after the warnings.
    frameop.designField(V, F);
    assert_equal(numel(frameop.takeWarnings()), 4);
    warning('on', 'frameop:warning');

    warning('off', 'frameop:warning:openSeam');
    printed = printed_by(V, F);
    assert(isempty(strfind(printed, 'weld')) && ~isempty(strfind(printed, '2 connected pieces')), printed);
    warning('error', 'frameop:warning:openSeam');
    assert_refused('warning:openSeam', 'weld', @() printed_by(V, F));
    warning('on', 'frameop:warning:openSeam');
end

function printed = printed_by(V, F)
    printed = evalc('frameop.Operator(V, F);');
end
