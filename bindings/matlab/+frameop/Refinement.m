classdef Refinement < handle
    % REFINEMENT  A refined mesh, with what it takes to carry data over from the original.
    %   R = frameop.Refinement(V, F, EDGELENGTH, NAME, VALUE, ...) cuts triangles or tetrahedra as frameop.refine does.
    %
    %   Regions  A whole number for each element, such as its material. The borders between regions are kept.
    %   Smooth   Whether new vertices lie on a smooth shape through the old ones. Creases and corners of more than
    %            35 degrees stay sharp, and flat faces stay flat. Default: false.
    %   Threads, MemoryLimit and Progress are as for frameop.Operator.
    %
    %   u = R.carry(values)          Values at the original vertices, interpolated to the refined ones.
    %   field = R.carryField(field)  A frameop.Field of the original mesh, on the refined one.
    %
    %   See also frameop.refine.

    properties (SetAccess = private)
        Vertices   % The positions, beginning with the original ones.
        Elements   % The triangles or tetrahedra, counted from 1.
        Triangles  % The same as Elements.
        Parents    % For each element, the original one that it takes its data from.
        Sources    % For each vertex, three original vertices, or four in a volume.
        Weights    % For each vertex, the weights of those.
    end

    properties (SetAccess = private, Hidden, Transient)
        Key  % Names the native refinement.
    end

    methods

        function r = Refinement(V, F, edgeLength, varargin)
            if nargin == 0
                % What LOAD and arrays of objects need. It has no mesh, and refuses every call.
                return
            end
            s = frameop.internal.options(frameop.internal.resources('Regions', [], 'Smooth', false), varargin);
            s.Key = r.takeKey();
            frameop.internal.invoke('createRefinement', s, V, F, edgeLength, s.Regions, s.Smooth);
            r.fetchArrays();
        end

        function delete(r)
            % DELETE  Free the native refinement now, without waiting for the last variable to be cleared.
            if ~isempty(r.Key)
                frameop.internal.gateway('free', r.Key);
            end
        end

        function u = carry(r, values)
            % CARRY  Interpolate VALUES, with a row for each original vertex, linearly to the refined vertices.
            settings = frameop.internal.resources('Key', r.Key);
            u = frameop.internal.invoke('carry', settings, size(r.Vertices, 1), values);
        end

        function field = carryField(r, field)
            % CARRYFIELD  Carry a frameop.Field of the original mesh, in any form, over to the refined one.
            parts = frameop.internal.fieldParts(field);
            parts = frameop.internal.invoke('carryField', frameop.internal.resources('Key', r.Key), parts{:});
            field = frameop.Field(parts{:});
        end

    end

    % For the constructor, and for frameop.Operator's ADAPT.
    methods (Hidden)

        function key = takeKey(r)
            key = frameop.internal.newKey();
            r.Key = key;
        end

        function fetchArrays(r)
            parts = cell(1, 5);
            [parts{:}] = frameop.internal.invoke('arrays', frameop.internal.resources('Key', r.Key));
            r.Vertices = parts{1};
            r.Elements = parts{2};
            r.Triangles = parts{2};
            r.Parents = parts{3};
            r.Sources = parts{4};
            r.Weights = parts{5};
        end

    end
end
